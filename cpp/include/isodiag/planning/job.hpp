// A call as the planner and the methods see it: what is asked, and what is known of the matrix.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <limits>
#include <optional>
#include <utility>
#include <variant>

#include "isodiag/algorithms/any_matrix.hpp"
#include "isodiag/algorithms/divide/reach.hpp"
#include "isodiag/core/options.hpp"
#include "isodiag/core/scalars.hpp"
#include "isodiag/core/subset.hpp"

namespace isodiag::detail {

// Each has the name of the function by which a method answers it.
enum class Question : std::uint8_t { svd, takagi, eigh, eig, count, reduce, diagonalize, factor };
inline constexpr int question_count = 8;

enum class Form : std::uint8_t { hermitian, takagi, complex_orthogonal };

// Beyond this many diagonals beside the main one, eig does not look for a band.
inline constexpr Index widest_band = 128;

struct Job {
  Question question = Question::svd;
  Method method = Method::automatic;
  bool vectors = false;
  double tol = 0;
  bool has_limit = false;  // Whether the caller set max_products.
  bool is_gamble = false;  // Whether the route that runs is one.
  // For a method that is quicker with more memory than it needs.
  double free_bytes = std::numeric_limits<double>::infinity();

  Structure structure = Structure::hankel;
  Index short_side = 0;
  Index long_side = 0;
  bool is_complex = false;
  bool is_symmetric = false;
  bool is_hermitian = false;
  std::optional<Index> bandwidth = std::nullopt;     // Of a Hermitian Toeplitz matrix.
  std::optional<Index> symbol_order = std::nullopt;  // Of a rational one.
  Index reach = 0;  // The last lag that matters, of a real symmetric Toeplitz matrix.
  // Whether a symmetric recurrence gives its singular values, perhaps with the columns reversed.
  bool has_symmetric_form = false;
  double product_work = 0;  // The entries of a product's transforms, times their levels.
  double data_size = 0;     // The entries of a multilevel matrix's data.

  // Of a linear system: the diagonals below and above the main one, in its Toeplitz form if it is
  // Hankel, and after its filter if it is rational. For eig, those of a matrix with a period.
  Index lower_band = 0;
  Index upper_band = 0;
  Index period = 0;  // The order of its blocks, if it is Toeplitz or block Toeplitz.
  bool is_filtered = false;
  bool needs_determinant = false;

  // The values, counts or solutions that are wanted; for an interval, an estimate until it is
  // counted.
  Index count = 0;
  Subset subset = std::monostate();
  Form form = Form::hermitian;
  bool has_start = false;
  bool is_remainder = false;   // Whether the SVD is of an operator, and so needs `triplets`.
  bool is_orthogonal = false;  // Whether eig's vectors are to have X^T X = I.
  // The point to which eig's values are to be nearest, divided by the scale.
  std::optional<Complex> sigma = std::nullopt;

  // What has been measured.
  bool is_measured = false;
  std::optional<ByIndex> counted = std::nullopt;  // The positions of an interval.
  std::optional<Index> cauchy_rank = std::nullopt;
  std::optional<Index> corner_rank = std::nullopt;  // Of a column that dies away.

  [[nodiscard]] double m() const { return static_cast<double>(short_side); }
  [[nodiscard]] double n() const { return static_cast<double>(long_side); }
  // Doubles in a scalar.
  [[nodiscard]] double parts() const { return is_complex ? 2 : 1; }
  [[nodiscard]] bool is_hermitian_toeplitz() const {
    return structure == Structure::toeplitz && is_hermitian;
  }
  // Whether it is real symmetric Toeplitz, and so splits into an even and an odd half.
  [[nodiscard]] bool has_halves() const { return is_hermitian_toeplitz() && is_symmetric; }
  [[nodiscard]] bool is_of_series() const {
    return structure == Structure::hankel || structure == Structure::toeplitz;
  }
  [[nodiscard]] bool dies_away() const { return has_halves() && reach + 1 < long_side; }
  // The bytes of one left and one right vector.
  [[nodiscard]] double pair_bytes() const { return 8 * parts() * (m() + n()); }
  // Those of the FFT plan and of work vectors.
  [[nodiscard]] double product_bytes() const {
    return 10 * pair_bytes() + 48 * parts() * data_size;
  }

  // Fills in what follows from the sides alone, unless the matrix is multilevel.
  void describe_one_level() {
    has_symmetric_form = short_side == long_side;
    product_work = (m() + n()) * (structure == Structure::tridiagonal ? 3 : std::log2(m() + n()));
  }

  // The same call for all the eigenvalues, from which any method can count.
  [[nodiscard]] Job whole_spectrum() const {
    Job whole = *this;
    whole.question = Question::eigh;
    whole.count = short_side;
    return whole;
  }
};

template <class Scalar>
Job describe(const AnyMatrix<Scalar>& a, Question question, const Options& options) {
  Job job{.question = question,
          .method = options.method,
          .vectors = options.vectors && question != Question::count && question != Question::reduce,
          .tol = options.tol,
          .has_limit = options.max_products > 0,
          .structure = a.structure(),
          .short_side = std::min(a.rows(), a.cols()),
          .long_side = std::max(a.rows(), a.cols()),
          .is_complex = is_complex<Scalar>,
          .is_symmetric = a.is_symmetric(),
          .is_hermitian = a.is_hermitian()};
  job.count = job.short_side;
  if (job.is_hermitian_toeplitz()) {
    const Toeplitz<Scalar>& t = *a.template as<Toeplitz>();
    job.bandwidth = Access::bandwidth(t);
    if (job.is_symmetric) {
      const auto lag = [&](Index k) { return std::real(t(k, 0)); };
      job.reach = reach_of(lag, *job.bandwidth, 2 * epsilon * a.scale()).first;
    }
  }
  if (a.symbol() != nullptr) job.symbol_order = a.symbol()->order();
  job.describe_one_level();
  if (const auto* m = a.template as<Multilevel>()) {
    job.has_symmetric_form =
        job.is_symmetric || question == Question::eigh || question == Question::reduce;
    job.product_work = Access::levels(*m).work(parts<Scalar>) + 2 * (job.m() + job.n());
    job.data_size = static_cast<double>(m->data().size());
  }
  return job;
}

}  // namespace isodiag::detail
