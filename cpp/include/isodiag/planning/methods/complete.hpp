// The complete Lanczos reduction as a method: all values, in a time that follows the numerical
// rank.
#pragma once

#include <algorithm>
#include <optional>

#include "isodiag/algorithms/lanczos/complete/rank_forecast.hpp"
#include "isodiag/planning/method.hpp"
#include "isodiag/planning/methods/restarted.hpp"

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

  static std::optional<Cost> cost(const Job& job, const Rates& rates) {
    const Cost cost = cost_at_rank(job, rates, job.m());
    // A caller who names Lanczos for a few values means the restarted iteration.
    const bool is_few = job.method == method && RestartedMethod<Scalar>::objection(job) == nullptr;
    if (is_few && (job.has_limit || cost.bytes > modest_bytes)) return {};
    return cost;
  }

  // A few steps show whether the rank is low enough for the budget. For a few
  // values, the restarted iteration profits as much from a low rank.
  static std::optional<Cost> gamble(const Job& job, const Rates& rates) {
    if (job.structure == Structure::tridiagonal || job.question == Question::reduce ||
        job.method == method || RestartedMethod<Scalar>::objection(job) == nullptr) {
      return {};
    }
    Job values = job;  // One that fails has not yet paid for its vectors.
    values.vectors = false;
    return Cost{.seconds = 2 * cost_at_rank(values, rates, 6).seconds,
                .bytes = cost_at_rank(job, rates, static_cast<double>(most_steps(job))).bytes};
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
  static constexpr double modest_bytes = 0x1p28;

  static RankForecast forecast_for(const Job& job, double squares, Context& context);

  // Those for which a gamble makes room.
  static Index most_steps(const Job& job) {
    const double vector = job.pair_bytes() * sides(job) / 2;
    const double room = std::min(std::max(modest_bytes, 500 * vector), job.free_bytes / 2);
    return static_cast<Index>(std::min(job.m(), std::max(12.0, room / vector)));
  }

  static double sides(const Job& job) { return job.has_symmetric_form ? 1 : 2; }

  // `share` is that of the vectors that are orthogonalised.
  static Cost cost_at_rank(const Job& job, const Rates& rates, double r, double share = 1) {
    const bool is_square = job.has_symmetric_form;
    const bool is_real_form = !job.is_complex || job.question == Question::eigh;
    const bool is_given =
        job.structure == Structure::tridiagonal && job.question != Question::reduce;
    const bool is_one_sided = !job.vectors && job.long_side >= 2 * job.short_side;
    const double entries = job.parts() * (is_square || is_one_sided ? job.m() : job.m() + job.n());
    // The rotations of QR, over r^2. Real values alone come from bisection.
    const double rotations = (is_square && is_real_form ? 1 : 3) * (job.vectors ? 2 : 1);
    Cost cost{.seconds = rates.call, .bytes = job.product_bytes()};
    if (job.question != Question::reduce) cost.seconds += rotations * r * r * rates.rotation;
    if (!is_given) {
      cost.seconds += (r + 8) * sides(job) * product_seconds(job, rates) +
                      share * r * r * entries * rates.stream;
      cost.bytes += 8 * entries * r;
    }
    if (job.vectors) {
      const double copies = job.question == Question::eigh ? 1 : is_square ? 2.3 : 2;
      cost.seconds += 3 * r * job.m() * entries * rates.stream;
      cost.bytes =
          job.product_bytes() + 8 * job.m() * copies * entries +
          (is_square && job.question != Question::takagi ? 0
                                                         : 16 * job.m() * job.m() / job.parts());
    }
    return cost;
  }
};

}  // namespace isodiag::detail
