// The complete Lanczos reduction as a method: all values, in a time that follows the numerical
// rank.
#pragma once

#include <algorithm>
#include <optional>

#include "isodiag/algorithms/lanczos/complete/rank_forecast.hpp"
#include "isodiag/planning/method.hpp"

namespace isodiag::detail {

template <class Scalar>
struct CompleteMethod : MethodBase {
  static constexpr Method method = Method::lanczos;
  static constexpr const char* name = "complete";

  static const char* objection(const Job& job) {
    return job.question == Question::reduce && job.form == Form::complex_orthogonal
               ? "takes no complex-orthogonal steps"
               : nullptr;
  }

  // The share of its vectors that is orthogonalised, for a graded spectrum and for that of noise.
  static constexpr double graded_share = 0.75;
  static constexpr double noise_share = 0.15;

  static std::optional<Cost> cost(const Job& job, const Rates& rates) {
    return cost_at_rank(job, rates, job.m(), graded_share);
  }

  // A few steps show whether the rank or that share is low enough to beat the rival. The patience
  // is the steps on noise that take as long as the rival, though they may be more than the order.
  static std::optional<Cost> attempt(const Job& job, const Rates& rates, const Cost& rival) {
    constexpr double first_steps = 6;
    if (job.structure == Structure::tridiagonal || job.question == Question::reduce) return {};
    const auto fits = [&](double steps) {
      return steps < 4 * job.m() &&
             cost_at_rank(job, rates, steps, noise_share).seconds < rival.seconds &&
             cost_at_rank(job, rates, std::min(steps, job.m()), 1).bytes <
                 std::max(rival.bytes, 0x1p28);
    };
    double steps = 2 * first_steps;
    while (fits(1.1 * steps)) steps *= 1.1;
    // A trial that fails has not yet paid for its vectors.
    Job values = job;
    values.vectors = false;
    return Cost{.seconds = cost_at_rank(values, rates, first_steps, 1).seconds,
                .bytes = cost_at_rank(job, rates, std::min(steps, job.m()), 1).bytes,
                .patience = static_cast<Index>(steps),
                .is_trial = true};
  }

  static SVDResult<Scalar> svd(const AnyMatrix<Scalar>& a, const Job& job, Context& context);
  static TakagiResult takagi(const AnyMatrix<Scalar>& a, const Job& job, Context& context);
  static Eigenpairs<Scalar> eigh(const AnyMatrix<Scalar>& a, const Job& job, Context& context);
  static Tridiagonal<Scalar> reduce(const AnyMatrix<Scalar>& a, const Job& job,
                                    const Vector<Scalar>& start, Context& context);
  // The same for any operator. `squares` is that of its Frobenius norm, or zero if it is unknown.
  static SVDResult<Scalar> triplets(Operator<Scalar> op, const Job& job, double squares,
                                    Context& context);

 private:
  static RankForecast forecast_for(const Job& job, double squares, const Options& options);

  static double sides(const Job& job) { return job.has_symmetric_form ? 1 : 2; }

  static Cost cost_at_rank(const Job& job, const Rates& rates, double r, double share) {
    const bool is_square = job.has_symmetric_form;
    const bool is_real_form = !job.is_complex || job.question == Question::eigh;
    const bool is_given =
        job.structure == Structure::tridiagonal && job.question != Question::reduce;
    const bool is_one_sided = !job.vectors && job.long_side >= 2 * job.short_side;
    const double entries = job.parts() * (is_square || is_one_sided ? job.m() : job.m() + job.n());
    const double qr = !is_square     ? rates.qr_bidiagonal
                      : is_real_form ? rates.qr_real
                                     : rates.qr_complex;
    const double projections = job.vectors ? rates.complete_vectors : share * rates.complete_values;

    Cost cost{.seconds = rates.complete_call + (job.question == Question::reduce ? 0 : qr * r * r),
              .bytes = job.product_bytes()};
    if (!is_given) {
      cost.seconds +=
          (r + 8) * sides(job) * product_seconds(job, rates) + projections * r * r * entries;
      cost.bytes += 8 * entries * r;
    }
    if (job.vectors) {
      const double copies = job.question == Question::eigh ? 1 : is_square ? 2.3 : 2;
      cost.seconds += rates.qr_vectors * r * r * (is_square && is_real_form ? 1 : 2);
      cost.seconds += rates.rotation_entry * r * job.m() * (is_square ? entries : 2 * job.m()) *
                      (is_square && !is_real_form ? 0.5 : 1);
      cost.bytes =
          job.product_bytes() + 8 * job.m() * copies * entries +
          (is_square && job.question != Question::takagi ? 0
                                                         : 16 * job.m() * job.m() / job.parts());
    }
    return cost;
  }
};

}  // namespace isodiag::detail
