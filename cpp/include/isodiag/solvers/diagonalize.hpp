// A = Q diag(eigenvalues) Q^H for a Hermitian matrix, where Q is an operator and never stored.
#pragma once

#include <memory>
#include <utility>

#include "isodiag/core/options.hpp"
#include "isodiag/solvers/call.hpp"

namespace isodiag {

// A unitary matrix. It is immutable, cheap to copy, and may be used from several threads at once.
template <RealOrComplex Scalar>
class Eigenvectors {
 public:
  explicit Eigenvectors(std::shared_ptr<const detail::ImplicitSpectrum> spectrum)
      : spectrum_(std::move(spectrum)) {}

  [[nodiscard]] Index rows() const { return spectrum_->values.size(); }
  [[nodiscard]] Index cols() const { return rows(); }

  // Q x and Q^H x, for a vector or a block of vectors. The options give threads and cancellation.
  [[nodiscard]] Vector<Scalar> matvec(Vector<Scalar> x, const Options& options = {}) const {
    return product(false, std::move(x), options);
  }
  [[nodiscard]] Vector<Scalar> rmatvec(Vector<Scalar> x, const Options& options = {}) const {
    return product(true, std::move(x), options);
  }
  [[nodiscard]] Matrix<Scalar> matmat(Matrix<Scalar> x, const Options& options = {}) const {
    return product(false, std::move(x), options);
  }
  [[nodiscard]] Matrix<Scalar> rmatmat(Matrix<Scalar> x, const Options& options = {}) const {
    return product(true, std::move(x), options);
  }

  [[nodiscard]] Matrix<Scalar> columns(Index first, Index count,
                                       const Options& options = {}) const {
    detail::require(first >= 0 && count >= 0 && count <= cols() - first,
                    "the columns are out of range");
    Matrix<Scalar> x = Matrix<Scalar>::Zero(rows(), count);
    for (Index c = 0; c < count; ++c) x(first + c, c) = 1;
    return matmat(std::move(x), options);
  }
  [[nodiscard]] Vector<Scalar> col(Index j) const { return columns(j, 1); }
  [[nodiscard]] Matrix<Scalar> toarray() const { return columns(0, cols()); }

 private:
  template <class Dense>
  [[nodiscard]] Dense product(bool inverse, Dense x, const Options& options) const {
    detail::require(x.rows() == rows(), "the length of the vector does not match the matrix");
    detail::Context context(options);
    detail::DivideMethod<Scalar>::multiply(*spectrum_, inverse, x, context);
    return x;
  }

  std::shared_ptr<const detail::ImplicitSpectrum> spectrum_;
};

template <RealOrComplex Scalar>
struct Diagonalization {
  Vector<double> eigenvalues;  // Ascending.
  Eigenvectors<Scalar> eigenvectors;
  Info info;

  // f(A) x for a vector or a block, where f maps one eigenvalue to a number.
  template <class Function, class Dense>
  [[nodiscard]] auto apply(const Function& f, const Eigen::MatrixBase<Dense>& x,
                           const Options& options = {}) const {
    Matrix<Scalar> y = eigenvectors.rmatmat(x, options);
    for (Index i = 0; i < y.rows(); ++i)
      y.row(i) *= detail::finite_scalar<Scalar>(f(eigenvalues[i]));
    return detail::Like<Scalar, Dense>(eigenvectors.matmat(std::move(y), options));
  }
};

namespace detail {

template <class Scalar>
Job diagonal_job(const AnyMatrix<Scalar>& a, Options options) {
  options.vectors = true;
  if (options.method == Method::automatic) options.method = Method::divide;  // No other answers it.
  const Job job = describe(a, Question::diagonalize, options);
  require(job.is_hermitian, "diagonalize needs a Hermitian matrix");
  return job;
}

// With its values on the scale of the matrix.
template <class Scalar>
std::pair<std::shared_ptr<ImplicitSpectrum>, Info> answer_diagonalize(const AnyMatrix<Scalar>& a,
                                                                      const Job& job, int place,
                                                                      Context& context) {
  context.begin_stage(1);
  auto spectrum = std::make_shared<ImplicitSpectrum>(
      with_method<Scalar, ImplicitSpectrum>(place, [&]<class M>(M /*entry*/) {
        if constexpr (requires { M::diagonalize; }) return M::diagonalize(a, job, context);
      }));
  const double norm = spectrum->values.cwiseAbs().maxCoeff();
  const Info info = conclude(spectrum->values, norm, a.scale(), job, place, context);
  return {std::move(spectrum), info};
}

}  // namespace detail

template <class Structured, class Scalar = typename Structured::Scalar>
Diagonalization<Scalar> diagonalize(const Structured& a, const Options& options = {}) {
  const detail::AnyMatrix<Scalar> any(a);
  const auto [spectrum, info] = detail::run_plan(any, detail::diagonal_job(any, options), options,
                                                 detail::answer_diagonalize<Scalar>);
  return {.eigenvalues = spectrum->values,
          .eigenvectors = Eigenvectors<Scalar>(spectrum),
          .info = info};
}

}  // namespace isodiag
