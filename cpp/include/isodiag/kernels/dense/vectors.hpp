// Threaded vector operations. Sums go piece by piece, which also keeps their rounding error from
// growing with the length.
#pragma once

#include <cmath>

#include "isodiag/core/context.hpp"
#include "isodiag/core/scalars.hpp"
#include "isodiag/core/simd.hpp"
#include "isodiag/core/units.hpp"

namespace isodiag::detail {

template <class Scalar>
inline constexpr Index vector_grain = 8192 / parts<Scalar>;

template <class Scalar>
double norm(const ConstVectorRef<Scalar>& x, Context& context) {
  return std::sqrt(context.sum_pieces<double>(
      x.size(), vector_grain<Scalar>,
      [&](Index begin, Index size) { return x.segment(begin, size).squaredNorm(); }));
}

// x^H y
template <class Scalar>
Scalar dot(const ConstVectorRef<Scalar>& x, const ConstVectorRef<Scalar>& y, Context& context) {
  return context.sum_pieces<Scalar>(x.size(), vector_grain<Scalar>, [&](Index begin, Index size) {
    return x.segment(begin, size).dot(y.segment(begin, size));
  });
}

// y -= factor x
template <class Scalar, class Factor>
void subtract_multiple(VectorRef<Scalar> y, Factor factor, const ConstVectorRef<Scalar>& x,
                       Context& context) {
  context.for_pieces(y.size(), vector_grain<Scalar>, [&](Index begin, Index size) {
    y.segment(begin, size) -= factor * x.segment(begin, size);
  });
}

template <class Scalar>
void scale_vector(VectorRef<Scalar> x, double factor, Context& context) {
  context.for_pieces(x.size(), vector_grain<Scalar>, [&](Index begin, Index size) {
    real_view<Scalar>(x.segment(begin, size)) *= factor;
  });
}

template <class Scalar>
void normalize(VectorRef<Scalar> x, Context& context) {
  scale_vector<Scalar>(x, 1 / norm<Scalar>(x, context), context);
}

// Zero times anything finite is zero. Unlike a chain of tests, this vectorises.
ISODIAG_LAZY
bool are_finite(const double* x, Index size) {
  return (Eigen::Map<const Eigen::ArrayXd>(x, size) * 0).sum() == 0;
}

// The instruction set that these kernels were compiled for.
ISODIAG_LAZY
const char* simd_name() { return xsimd::default_arch::name(); }

ISODIAG_SHARED(kernels, are_finite<>);
ISODIAG_SHARED(kernels, simd_name<>);
ISODIAG_SHARED_PAIR(kernels, norm);
ISODIAG_SHARED_PAIR(kernels, dot);
ISODIAG_SHARED_PAIR(kernels, scale_vector);
ISODIAG_SHARED(kernels, subtract_multiple<double, double>);
ISODIAG_SHARED(kernels, subtract_multiple<Complex, double>);
ISODIAG_SHARED(kernels, subtract_multiple<Complex, Complex>);

}  // namespace isodiag::detail
