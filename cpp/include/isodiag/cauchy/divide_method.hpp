// Divide and conquer as a method: all eigenvalues of a Hermitian matrix in near-linear time, and
// its eigenvectors as an operator.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <optional>

#include "isodiag/cauchy/cauchy_method.hpp"
#include "isodiag/divide/orthogonal.hpp"
#include "isodiag/planning/method.hpp"

namespace isodiag::detail {

// The basis in which the tree sees the matrix. `halves` is the cosines and then the sines.
enum class FirstBasis : std::uint8_t { standard, halves, waves, exponentials };

// The eigenvectors are the basis times `vectors`.
// NOLINTBEGIN(readability-redundant-member-init): GCC wants braces on members that are skipped.
struct ImplicitSpectrum {
  Vector<double> values;  // Ascending.
  FirstBasis basis = FirstBasis::standard;
  Orthogonal vectors{};
};
// NOLINTEND(readability-redundant-member-init)

// A tree would take about so many updates for each row, even of the smoothest matrix.
inline double most_corner_updates(double n) { return 4 * std::log2(n); }

template <class Scalar>
struct DivideMethod : MethodBase {
  static constexpr Method method = Method::divide;
  static constexpr const char* name = "divide";

  static const char* objection(const Job& job) {
    if (!job.is_hermitian || job.structure == Structure::multilevel || job.is_remainder) {
      return "needs a Hermitian Toeplitz matrix, or a real square Hankel or Tridiagonal one";
    }
    if (job.long_side > 0x7fffff00) return "needs an order below 2^31";
    return job.question == Question::svd && job.vectors
               ? "gives no singular vectors; call eigh or svdvals, or use method='auto'"
               : nullptr;
  }

  static std::optional<Cost> cost(const Job& job, const Rates& rates) {
    return cost_at_rank(job, rates, CauchyMethod<Scalar>::likely_rank(job));
  }

  static std::optional<double> hope(const Job& job, const Rates& rates, double best) {
    if (job.structure == Structure::tridiagonal) return {};
    const double look = rates.cauchy_call + 2 * rates.cauchy_row * job.n();
    const Cost least = cost_at_rank(job, rates, CauchyMethod<Scalar>::least_rank);
    // A call that names it needs the look only for an estimate that is reported, or refused.
    const bool is_open = job.method == Method::automatic || best > 60;
    const bool may_win = least.bytes <= job.free_bytes && least.seconds < 0.7 * best;
    if (is_open && may_win && 8 * look < best) return least.seconds + look;
    return {};
  }
  static void look(const AnyMatrix<Scalar>& a, Job& job, Context& context) {
    CauchyMethod<Scalar>::look(a, job, context);
  }

  static SVDResult<Scalar> svd(const AnyMatrix<Scalar>& a, const Job& job, Context& context);
  static Eigenpairs<Scalar> eigh(const AnyMatrix<Scalar>& a, const Job& job, Context& context);
  static ImplicitSpectrum diagonalize(const AnyMatrix<Scalar>& a, const Job& job, Context& context);
  // x <- Q^H x, or Q x, for the eigenvectors Q.
  static void multiply(const ImplicitSpectrum& q, bool inverse, MatrixRef<Scalar> x,
                       Context& context);

 private:
  static Cost cost_at_rank(const Job& job, const Rates& rates, double cauchy_rank) {
    const double n = job.n();
    // The updates of a merge. Below the rank of noise they are also weaker, and mostly deflate.
    const double strength = std::min(1.0, cauchy_rank / CauchyMethod<Scalar>::rank_of_noise(job));
    double rank =
        std::max(std::min(5.0, 0.4 * cauchy_rank), 0.8 * cauchy_rank * strength * strength);
    double levels = std::max(1.0, std::log2(n / std::clamp(5 * rank, 48.0, 256.0)));
    double width = 2 * cauchy_rank;  // The most vectors that go through an update.
    if (job.structure == Structure::tridiagonal) {
      rank = 1;
      width = 2;
      levels = std::max(1.0, std::log2(n / 48));
    } else if (job.is_symmetric && job.structure == Structure::toeplitz) {
      const bool dies_away = job.reach + 1 < job.long_side;
      auto order =
          static_cast<double>(dies_away ? job.symbol_order.value_or(job.reach) : job.reach);
      if (dies_away && cauchy_rank <= 16) order = std::min(order, cauchy_rank / 3);
      if (order <= most_corner_updates(n)) {
        width = rank = std::max(1.0, order);
        levels = 1;
      }
    }
    const double updates = n * rank * levels;
    const double columns = job.question == Question::eigh && job.vectors
                               ? job.parts() * static_cast<double>(job.count)
                               : 0;
    return {.seconds = rates.divide_call +
                       n * (levels + 1) * (rates.divide_row + rates.divide_entry * columns) +
                       updates * (rates.divide_root + rates.divide_entry * (0.9 * rank + columns)),
            .bytes = job.product_bytes() +
                     n * (300 + 24 * width + 8 * columns + 64 * std::min(columns, 64.0)) +
                     (job.vectors ? 52 * updates + 40 * n * std::max(rank, 10.0) : 0)};
  }
};

}  // namespace isodiag::detail
