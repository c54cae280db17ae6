// What the library throws: std::invalid_argument for bad input, ConvergenceError for an answer
// that would miss the accuracy contract.
#pragma once

#include <cmath>
#include <memory>
#include <stdexcept>
#include <string>
#include <utility>

#include "isodiag/core/options.hpp"
#include "isodiag/core/scalars.hpp"

namespace isodiag {

class ConvergenceError : public std::runtime_error {
 public:
  explicit ConvergenceError(const std::string& message, Vector<double> partial = {})
      : std::runtime_error(message),
        partial_(std::make_shared<const Vector<double>>(std::move(partial))) {}

  // The best values at the time of failure, of unknown accuracy. Empty if there were none.
  [[nodiscard]] const Vector<double>& partial() const { return *partial_; }

  // The same for complex eigenvalues.
  [[nodiscard]] const Vector<Complex>& complex_partial() const { return *complex_partial_; }
  void set_complex_partial(Vector<Complex> values) {
    complex_partial_ = std::make_shared<const Vector<Complex>>(std::move(values));
  }

 private:
  // Shared, so that copying cannot throw.
  std::shared_ptr<const Vector<double>> partial_;
  std::shared_ptr<const Vector<Complex>> complex_partial_ =
      std::make_shared<const Vector<Complex>>();
};

// The matrix of a linear system is singular to working precision.
class SingularMatrixError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

namespace detail {

inline void require(bool condition, const char* message) {
  if (!condition) throw std::invalid_argument(message);
}

inline ConvergenceError defective_matrix() {
  return ConvergenceError(
      "the matrix is defective, or its eigenvectors are too ill-conditioned for complex-orthogonal "
      "steps; loosen tol, or use a dense solver such as method='dense' with unit vectors");
}

[[noreturn]] inline void refuse_method() {
  throw std::invalid_argument("this method does not apply to this matrix");
}

inline void check_options(const Options& options) {
  require(options.tol >= 0 && options.tol < 1, "tol must lie in [0, 1)");
  require(options.workers >= 0, "workers must not be negative");
  require(options.max_products >= 0, "max_products must not be negative");
}

template <class Scalar>
void require_finite(const Vector<Scalar>& x, const char* name) {
  if (x.allFinite()) return;
  Index index = 0;
  while (std::isfinite(std::real(x[index])) && std::isfinite(std::imag(x[index]))) ++index;
  throw std::invalid_argument(std::string(name) + " has a NaN or an infinity at index " +
                              std::to_string(index));
}

}  // namespace detail
}  // namespace isodiag
