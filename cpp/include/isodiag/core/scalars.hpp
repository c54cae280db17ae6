// The two scalar types of the library, their Eigen containers, and helpers that let one template
// serve both.
#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <complex>
#include <concepts>
#include <limits>

namespace isodiag {

using Index = Eigen::Index;
using Complex = std::complex<double>;

template <class Scalar>
concept RealOrComplex = std::same_as<Scalar, double> || std::same_as<Scalar, Complex>;

template <class Scalar>
using Vector = Eigen::Matrix<Scalar, Eigen::Dynamic, 1>;

template <class Scalar>
using Matrix = Eigen::Matrix<Scalar, Eigen::Dynamic, Eigen::Dynamic>;

template <class Scalar>
using RowMajorMatrix = Eigen::Matrix<Scalar, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;

namespace detail {

inline constexpr double epsilon = std::numeric_limits<double>::epsilon();

template <class Scalar>
inline constexpr bool is_complex = std::same_as<Scalar, Complex>;

// Doubles in one scalar.
template <class Scalar>
inline constexpr Index parts = is_complex<Scalar> ? 2 : 1;

template <class Scalar>
using VectorRef = Eigen::Ref<Vector<Scalar>>;
template <class Scalar>
using ConstVectorRef = Eigen::Ref<const Vector<Scalar>>;
template <class Scalar>
using MatrixRef = Eigen::Ref<Matrix<Scalar>>;
template <class Scalar>
using ConstMatrixRef = Eigen::Ref<const Matrix<Scalar>>;

using Eigen::numext::abs2;
using Eigen::numext::conj;

// a b and a conj(b), without the recovery of infinities that makes operator* branch.
inline Complex times(Complex a, Complex b) {
  return {a.real() * b.real() - a.imag() * b.imag(), a.real() * b.imag() + a.imag() * b.real()};
}
inline double times(double a, double b) { return a * b; }
inline Complex times_conj(Complex a, Complex b) { return times(a, std::conj(b)); }

// z / |z|, and 1 for zero.
inline Complex phase(Complex z) {
  // Scaling first keeps the modulus of a subnormal number accurate.
  const double largest = std::max(std::abs(z.real()), std::abs(z.imag()));
  if (largest == 0) return 1;
  z /= largest;
  return z / std::sqrt(abs2(z));
}

constexpr Index ceil_div(Index a, Index b) { return (a + b - 1) / b; }
constexpr Index round_up(Index a, Index multiple) { return ceil_div(a, multiple) * multiple; }

inline double root(Index n) { return std::sqrt(static_cast<double>(n)); }

// A complex matrix as a real one of twice the rows. A real right factor acts on both alike.
template <class Scalar>
auto real_view(MatrixRef<Scalar> matrix) {
  using View = Eigen::Map<Matrix<double>, Eigen::Unaligned, Eigen::OuterStride<>>;
  return View(reinterpret_cast<double*>(matrix.data()), parts<Scalar> * matrix.rows(),
              matrix.cols(), Eigen::OuterStride<>(parts<Scalar> * matrix.outerStride()));
}

}  // namespace detail
}  // namespace isodiag
