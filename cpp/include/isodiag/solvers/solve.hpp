// Linear systems and determinants of square matrices.
#pragma once

#include <algorithm>
#include <cmath>
#include <limits>
#include <memory>
#include <optional>
#include <utility>

#include "isodiag/algorithms/inverse/checked.hpp"
#include "isodiag/core/options.hpp"
#include "isodiag/solvers/call.hpp"

namespace isodiag {

// The determinant is sign * exp(logabsdet). A singular matrix has zero and minus infinity.
template <RealOrComplex Scalar>
struct SlogdetResult {
  Scalar sign;
  double logabsdet;
};

namespace detail {

template <class Scalar>
void describe_band(const AnyMatrix<Scalar>& a, Job& job) {
  const Index n = a.rows();
  job.lower_band = job.upper_band = std::min<Index>(1, n - 1);
  if (!job.is_of_series()) return;
  const Vector<Scalar>& series = a.hankel_form().series();
  job.lower_band = job.upper_band = n - 1;
  while (job.lower_band > 0 && series[n - 1 + job.lower_band] == 0.0) --job.lower_band;
  while (job.upper_band > 0 && series[n - 1 - job.upper_band] == 0.0) --job.upper_band;
  job.is_filtered = job.symbol_order && *job.symbol_order < job.lower_band;
  if (job.is_filtered) job.lower_band = job.upper_band = job.symbol_order.value_or(0);
}

// For so many right-hand sides, or with none given for a Factorization.
template <class Scalar>
Job factor_job(const AnyMatrix<Scalar>& a, std::optional<Index> sides, const Options& options) {
  require(a.rows() == a.cols(), "the matrix must be square");
  Job job = describe(a, Question::factor, options);
  job.count = sides.value_or(1);
  job.needs_determinant = !sides;
  describe_band(a, job);
  return job;
}

template <class Scalar>
struct Factored {
  Factors<Scalar> factors;
  Info info;
};

template <class Scalar>
Factors<Scalar> examined_factors(const AnyMatrix<Scalar>& a, const Job& job, int place,
                                 Context& context) {
  context.begin_stage(job.count > 10 ? 0.2 : 0.8);
  auto factors = with_method<Scalar, Factors<Scalar>>(place, [&]<class M>(M /*entry*/) {
    if constexpr (requires { M::factor; }) return M::factor(a, job, context);
  });
  context.info().method = method_facts[place].method;
  examine(a, factors, job.needs_determinant ? Examination::full : Examination::brief, context);
  context.begin_stage(1);
  return factors;
}

template <class Scalar>
std::shared_ptr<const Factored<Scalar>> answer_factorize(const AnyMatrix<Scalar>& a, const Job& job,
                                                         int place, Context& context) {
  Factors<Scalar> factors = examined_factors(a, job, place, context);
  factors.determinant.multiply_by_power_of_two(a.rows() * std::ilogb(a.scale()));
  // A band's pivots are right for many matrices that are singular only in norm, such as triangular
  // ones. Those of the other methods are then rounding errors.
  if (factors.is_singular() && context.info().method != Method::band)
    factors.determinant.multiply(0);
  factors.is_positive_definite = factors.is_positive_definite && !factors.is_singular();
  context.info().error_estimate = job.n() * epsilon * factors.condition;
  context.finish();
  return std::make_shared<const Factored<Scalar>>(
      Factored<Scalar>{std::move(factors), context.info()});
}

// Writes the solution to x, and returns the condition number, or zero if that is harmless.
template <class Scalar>
double answer_solve(const AnyMatrix<Scalar>& a, const ConstMatrixRef<Scalar>& b,
                    MatrixRef<Scalar> x, const Job& job, int place, Context& context) {
  const Factors<Scalar> factors = examined_factors(a, job, place, context);
  solve_columns<Scalar>(a, factors, false, b, x, context);
  context.finish();
  return factors.condition;
}

template <class Scalar>
void require_sides(const AnyMatrix<Scalar>& a, const ConstMatrixRef<Scalar>& b) {
  require(b.rows() == a.rows(), "the length of b does not match the matrix");
  for (Index c = 0; c < b.cols(); ++c) {
    require(are_finite(reinterpret_cast<const double*>(b.col(c).data()), parts<Scalar> * b.rows()),
            "b has a NaN or an infinity");
  }
}

// The same, from the start.
template <class Scalar>
double solve_into(const AnyMatrix<Scalar>& a, const ConstMatrixRef<Scalar>& b, MatrixRef<Scalar> x,
                  const Options& options) {
  require_sides(a, b);
  return run_plan(
      a, factor_job(a, b.cols(), options), options,
      [&](const auto& same, auto&... rest) { return answer_solve<Scalar>(same, b, x, rest...); });
}

template <class Scalar>
SlogdetResult<Scalar> slogdet_of(const Determinant& determinant) {
  if (determinant.is_zero()) return {0, -std::numeric_limits<double>::infinity()};
  if constexpr (is_complex<Scalar>) {
    return {determinant.sign(), determinant.log_modulus()};
  } else {
    return {std::copysign(1.0, determinant.sign().real()), determinant.log_modulus()};
  }
}

}  // namespace detail

// A square matrix, ready for any number of solutions. It is immutable, cheap to copy, and may be
// used from several threads at once.
template <RealOrComplex Scalar>
class Factorization {
 public:
  template <class Structured>
  explicit Factorization(const Structured& a, const Options& options = {})
      : Factorization(std::make_shared<const Structured>(a), options) {}

  // A^-1 b and A^-H b, for a vector or a block. The options give threads and cancellation. A
  // singular matrix throws SingularMatrixError.
  template <class Dense>
  [[nodiscard]] auto solve(const Eigen::MatrixBase<Dense>& b, const Options& options = {}) const {
    return solution<detail::Like<Scalar, Dense>>(false, b, options);
  }
  template <class Dense>
  [[nodiscard]] auto solve_adjoint(const Eigen::MatrixBase<Dense>& b,
                                   const Options& options = {}) const {
    using Result = detail::Like<Scalar, Dense>;
    return Result(solution<Result>(true, b.conjugate(), options).conjugate());
  }

  [[nodiscard]] SlogdetResult<Scalar> slogdet() const {
    return detail::slogdet_of<Scalar>(factored_->factors.determinant);
  }
  // In the 2-norm, to within a factor of ten.
  [[nodiscard]] double condition() const { return factored_->factors.condition; }
  [[nodiscard]] bool is_positive_definite() const {
    return factored_->factors.is_positive_definite;
  }
  // |b - A x| / (|A| |x| + |b|) of a trial solution.
  [[nodiscard]] double backward_error() const { return factored_->factors.backward_error; }
  [[nodiscard]] const Info& info() const { return factored_->info; }

 private:
  template <class Structured>
  Factorization(const std::shared_ptr<const Structured>& a, const Options& options)
      : owner_(a),
        a_(*a),
        tol_(options.tol),
        factored_(detail::run_plan(a_, detail::factor_job(a_, std::nullopt, options), options,
                                   detail::answer_factorize<Scalar>)) {}

  template <class Result>
  [[nodiscard]] Result solution(bool transpose, const Matrix<Scalar>& b, Options options) const {
    detail::require_sides<Scalar>(a_, b);
    options.tol = std::max(options.tol, tol_);
    detail::Context context(std::move(options));
    context.begin_stage(1);
    Result x(b.rows(), b.cols());
    detail::solve_columns<Scalar>(a_, factored_->factors, transpose, b, x, context);
    context.finish();
    return x;
  }

  std::shared_ptr<const void> owner_;
  detail::AnyMatrix<Scalar> a_;
  double tol_;
  std::shared_ptr<const detail::Factored<Scalar>> factored_;
};

template <class Structured, class Scalar = typename Structured::Scalar>
Factorization<Scalar> factorize(const Structured& a, const Options& options = {}) {
  return Factorization<Scalar>(a, options);
}

template <class Structured, class Scalar = typename Structured::Scalar>
SlogdetResult<Scalar> slogdet(const Structured& a, const Options& options = {}) {
  return factorize(a, options).slogdet();
}

// A^-1 b, for a vector or a block, with a backward error of at most 20 epsilon or options.tol. A
// singular matrix throws SingularMatrixError.
template <class Structured, class Dense, class Scalar = typename Structured::Scalar>
auto solve(const Structured& a, const Eigen::MatrixBase<Dense>& b, const Options& options = {}) {
  detail::Like<Scalar, Dense> x(b.rows(), b.cols());
  detail::solve_into<Scalar>(detail::AnyMatrix<Scalar>(a), Matrix<Scalar>(b), x, options);
  return x;
}

}  // namespace isodiag
