// A call as the planner and the methods see it: what is asked, and what is known of the matrix.
#pragma once

#include <algorithm>
#include <cstdint>
#include <limits>
#include <optional>
#include <variant>

#include "isodiag/core/options.hpp"
#include "isodiag/core/scalars.hpp"
#include "isodiag/matrices/any_matrix.hpp"
#include "isodiag/planning/subset.hpp"

namespace isodiag::detail {

// Each has the name of the function by which a method answers it.
enum class Question : std::uint8_t { svd, takagi, eigh, eig, count, reduce, diagonalize };
inline constexpr int question_count = 7;

enum class Form : std::uint8_t { hermitian, takagi, complex_orthogonal };

struct Job {
  Question question = Question::svd;
  Method method = Method::automatic;
  bool vectors = false;
  double tol = 0;
  bool has_limit = false;  // Whether the caller set max_products.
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
  Index reach = 0;  // The last lag above rounding error, of a real symmetric Toeplitz matrix.
  // Of a multilevel matrix: the work of a product, as Levels counts it, and the entries of its
  // data.
  double product_work = 0;
  double data_size = 0;

  // The values or the counts that are wanted; for an interval, an estimate until it is counted.
  Index count = 0;
  Subset subset = std::monostate();
  Form form = Form::hermitian;
  bool has_start = false;
  bool is_remainder = false;   // Whether the SVD is of an operator, and so needs `triplets`.
  bool is_orthogonal = false;  // Whether eig's vectors are to have X^T X = I.

  // What a look at the data has shown.
  bool has_looked = false;
  std::optional<ByIndex> counted = std::nullopt;  // The positions of an interval.
  std::optional<Index> cauchy_rank = std::nullopt;

  [[nodiscard]] double m() const { return static_cast<double>(short_side); }
  [[nodiscard]] double n() const { return static_cast<double>(long_side); }
  // Doubles in a scalar.
  [[nodiscard]] double parts() const { return is_complex ? 2 : 1; }
  // The bytes of one left and one right vector.
  [[nodiscard]] double pair_bytes() const { return 8 * parts() * (m() + n()); }
  // Those of the FFT plan and of work vectors.
  [[nodiscard]] double product_bytes() const {
    return 10 * pair_bytes() + 48 * parts() * data_size;
  }
  // Whether a symmetric recurrence gives its singular values, perhaps with the columns reversed.
  [[nodiscard]] bool has_symmetric_form() const {
    return structure == Structure::multilevel
               ? is_symmetric || question == Question::eigh || question == Question::reduce
               : short_side == long_side;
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
  if (job.structure == Structure::toeplitz && job.is_hermitian) {
    const Toeplitz<Scalar>& t = *a.template as<Toeplitz>();
    job.bandwidth = job.reach = Access::bandwidth(t);
    const double least = epsilon * a.scale();
    while (job.reach > 0 && std::abs(std::real(t(job.reach, 0))) < least) --job.reach;
  }
  if (a.symbol() != nullptr) job.symbol_order = a.symbol()->order();
  if (const auto* m = a.template as<Multilevel>()) {
    job.product_work = Access::levels(*m).work(parts<Scalar>);
    job.data_size = static_cast<double>(m->data().size());
  }
  return job;
}

}  // namespace isodiag::detail
