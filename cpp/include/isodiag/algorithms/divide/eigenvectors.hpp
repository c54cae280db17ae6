// Products with the implicit eigenvectors Q: the first basis, times the factors of the tree.
#pragma once

#include <algorithm>
#include <vector>

#include "isodiag/algorithms/cauchy/fourier_basis.hpp"
#include "isodiag/algorithms/divide/implicit_spectrum.hpp"
#include "isodiag/core/storage.hpp"
#include "isodiag/kernels/product/product_range.hpp"
#include "isodiag/kernels/secular/multiply.hpp"

namespace isodiag::detail {

// x <- B^T x or B x, for a real first basis B.
inline void change_basis(FirstBasis basis, bool transpose, MatrixRef<double> x, Context& context) {
  if (basis == FirstBasis::standard) return;
  const std::vector<Wave> waves = basis == FirstBasis::halves
                                      ? cosines_then_sines(x.rows())
                                      : waves_of(FourierBasis::cosines_and_sines, x.rows());
  context.for_pieces(x.cols(), ceil_div(4096, x.rows()), [&](Index first, Index count) {
    for (Index c = first; c < first + count; ++c) {
      x.col(c) = transpose ? along_waves(waves, x.col(c)) : sum_of_waves(waves, x.col(c));
    }
  });
}

// x <- Q^H x, or Q x, for columns of moderate size.
template <class Scalar>
void multiply_eigenvectors(const ImplicitSpectrum& q, bool inverse, MatrixRef<Scalar> x,
                           Context& context) {
  if constexpr (is_complex<Scalar>) {
    const bool is_real = q.basis != FirstBasis::exponentials;
    const auto transform = [&] {
      context.for_pieces(x.cols(), ceil_div(4096, x.rows()), [&](Index first, Index count) {
        for (Index c = first; c < first + count; ++c) {
          if (!inverse) x.col(c) = x.col(c).conjugate();
          x.col(c) = shifted_dft(x.col(c), !inverse);
          if (!inverse) x.col(c) = x.col(c).conjugate();
        }
      });
    };
    if (!is_real && inverse) transform();
    const bool has_imag = (x.imag().array() != 0).any();
    Matrix<double> both(x.rows(), (has_imag ? 2 : 1) * x.cols());
    both.leftCols(x.cols()) = x.real();
    if (has_imag) both.rightCols(x.cols()) = x.imag();
    if (is_real && inverse) change_basis(q.basis, true, both, context);
    multiply_orthogonal(q.vectors, inverse, both, context);
    if (is_real && !inverse) change_basis(q.basis, false, both, context);
    x.real() = both.leftCols(x.cols());
    if (has_imag) x.imag() = both.rightCols(x.cols());
    if (!is_real && !inverse) transform();
  } else {
    require(q.basis != FirstBasis::exponentials, "these eigenvectors are complex");
    if (inverse) change_basis(q.basis, true, x, context);
    multiply_orthogonal(q.vectors, inverse, x, context);
    if (!inverse) change_basis(q.basis, false, x, context);
  }
}

// The same for columns of any size.
template <class Scalar>
void multiply_in_range(const ImplicitSpectrum& q, bool inverse, MatrixRef<Scalar> x,
                       Context& context) {
  std::vector<int> exponents(x.cols());
  for (Index c = 0; c < x.cols(); ++c) {
    exponents[c] = outlying_exponent<Scalar>(x.col(c), 1, context).value_or(0);
    if (exponents[c] != 0) shift_exponent(x.col(c).data(), x.rows(), -exponents[c]);
  }
  multiply_eigenvectors<Scalar>(q, inverse, x, context);
  for (Index c = 0; c < x.cols(); ++c) {
    if (exponents[c] != 0) shift_exponent(x.col(c).data(), x.rows(), exponents[c]);
  }
}

// The eigenvectors at the first `count` of these positions, as a stage of its own.
template <class Scalar>
Matrix<Scalar> eigenvectors_at(const ImplicitSpectrum& q, const Index* positions, Index count,
                               Context& context) {
  Matrix<Scalar> vectors = allocate_matrix<Scalar>(q.values.size(), count);
  context.begin_stage(1);
  constexpr Index width = 32;
  for (Index done = 0; done < count; done += width) {
    auto x = vectors.middleCols(done, std::min(width, count - done));
    x.setZero();
    for (Index c = 0; c < x.cols(); ++c) x(positions[done + c], c) = 1;
    multiply_eigenvectors<Scalar>(q, false, x, context);
    context.advance(done + x.cols(), count);
  }
  return vectors;
}

}  // namespace isodiag::detail
