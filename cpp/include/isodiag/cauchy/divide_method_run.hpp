// The answers of divide and conquer.
#pragma once

#include <algorithm>
#include <numeric>
#include <optional>
#include <utility>
#include <vector>

#include "isodiag/cauchy/corner.hpp"
#include "isodiag/cauchy/divide_method.hpp"
#include "isodiag/cauchy/divisible.hpp"
#include "isodiag/core/accuracy.hpp"
#include "isodiag/dense/ordering.hpp"
#include "isodiag/divide/halving.hpp"
#include "isodiag/divide/multiply.hpp"
#include "isodiag/lanczos/norm_estimate.hpp"
#include "isodiag/lanczos/orientation.hpp"
#include "isodiag/matrices/product_range.hpp"

namespace isodiag::detail {

inline DividedSpectrum divide_cauchy_form(const Vector<Complex>& series, FirstBasis basis,
                                          DivideTask task, Context& context) {
  const CauchyKernel kernel(series, (series.size() + 1) / 2, context);
  if (basis == FirstBasis::waves) {
    const CauchyBlocks<Complex> form(kernel, FourierBasis::cosines_and_sines);
    return DivideTree({form.divisible()}, task, context).solve();
  }
  if (basis == FirstBasis::exponentials) {
    const CauchyBlocks<double> form(kernel, FourierBasis::exponentials);
    return DivideTree({form.divisible()}, task, context).solve();
  }
  const CauchyBlocks<double> even(kernel, FourierBasis::cosines);
  const CauchyBlocks<double> odd(kernel, FourierBasis::sines);
  return DivideTree({even.divisible(), odd.divisible()}, task, context).solve();
}

// Over the scale, and from below. If the column dies away, a leading block has nearly the same
// norm.
template <class Scalar>
double DivideMethod<Scalar>::norm_of(const AnyMatrix<Scalar>& a, const Job& job, Context& context) {
  const Index enough = 16 * job.reach + 64;
  if (!job.has_halves() || enough >= job.long_side) {
    Operator<Scalar> op = a.make_operator();
    return estimate_norm(op, context);
  }
  const Toeplitz<Scalar>& t = *a.template as<Toeplitz>();
  const Toeplitz<Scalar> block(
      Vector<Scalar>::NullaryExpr(enough, [&](Index lag) { return t(lag, 0); }).eval());
  Operator<Scalar> op = Access::make_operator(block);
  return estimate_norm(op, context) * (op.scale() / a.scale());
}

template <class Scalar>
Vector<double> scaled_real_column(const AnyMatrix<Scalar>& a) {
  return divided(a.template as<Toeplitz>()->first_column(), a.scale()).real();
}

template <class Scalar>
void DivideMethod<Scalar>::look(const AnyMatrix<Scalar>& a, Job& job, Context& context) {
  if (dies_away(job)) {
    const DivideTask task =
        divide_task(job.long_side, norm_of(a, job, context), job.tol, job.vectors);
    if (const auto corner = corner_of(scaled_real_column(a), task, context)) {
      job.corner_rank = corner->pairs.values.size();
      return;
    }
  }
  CauchyMethod<Scalar>::look(a, job, context);
}

template <class Scalar>
ImplicitSpectrum DivideMethod<Scalar>::diagonalize(const AnyMatrix<Scalar>& a, const Job& job,
                                                   Context& context) {
  const double scale = a.scale();
  const DivideTask task = divide_task(a.rows(), norm_of(a, job, context), job.tol, job.vectors);
  FirstBasis basis = FirstBasis::standard;
  std::optional<DividedSpectrum> found;
  if (const auto* k = a.template as<Tridiagonal>()) {
    found = divide_tridiagonal(divided(k->diagonal(), scale).real(),
                               divided(k->offdiagonal(), scale).real(), task, context);
  } else {
    const auto* t = a.template as<Toeplitz>();
    basis = t == nullptr       ? FirstBasis::waves
            : job.is_symmetric ? FirstBasis::halves
                               : FirstBasis::exponentials;
    if (basis == FirstBasis::halves) {
      const Vector<double> column = scaled_real_column(a);
      if (const auto corner = corner_of(column, task, context))
        found = divide_by_corners(column, *corner, task, context);
    }
    const Hankel<Scalar>& h = t == nullptr ? *a.template as<Hankel>() : t->reversed_columns();
    if (!found)
      found = divide_cauchy_form(divided(h.series(), scale).template cast<Complex>(), basis, task,
                                 context);
  }
  context.info().error_estimate += found->dropped;
  context.info().rank = found->rank;
  return {.values = std::move(found->values), .basis = basis, .vectors = std::move(found->vectors)};
}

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

template <class Scalar>
void DivideMethod<Scalar>::multiply(const ImplicitSpectrum& q, bool inverse, MatrixRef<Scalar> x,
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

// That of the time which goes to the eigenvalues.
inline double share_of_values(const Job& job) {
  return job.vectors ? 1 / (1 + static_cast<double>(job.count) / 50) : 1;
}

template <class Scalar>
Eigenpairs<Scalar> DivideMethod<Scalar>::eigh(const AnyMatrix<Scalar>& a, const Job& job,
                                              Context& context) {
  context.begin_stage(share_of_values(job));
  const ImplicitSpectrum spectrum = diagonalize(a, job, context);
  if (!job.vectors) return whole_spectrum<Scalar>(spectrum.values);
  const auto [first, last] = positions_among(spectrum.values * a.scale(), job.subset);
  Order positions(last - first + 1);
  std::iota(positions.begin(), positions.end(), first);
  const Index count = std::ssize(positions);
  return {.values = spectrum.values.segment(first, count),
          .vectors = eigenvectors_at<Scalar>(spectrum, positions.data(), count, context),
          .first = first,
          .norm = spectrum.values.cwiseAbs().maxCoeff(),
          .is_cut = true};
}

template <class Scalar>
Eigenpairs<Scalar> DivideMethod<Scalar>::largest_pairs(const AnyMatrix<Scalar>& a, const Job& job,
                                                       Context& context) {
  context.begin_stage(share_of_values(job));
  const ImplicitSpectrum spectrum = diagonalize(a, job, context);
  Vector<double> values = spectrum.values;
  const Order positions = sort_by_modulus(values);
  Eigenpairs<Scalar> pairs{.values = values.head(job.count)};
  if (job.vectors)
    pairs.vectors = eigenvectors_at<Scalar>(spectrum, positions.data(), job.count, context);
  return pairs;
}

// The singular vectors of a Hermitian matrix are its eigenvectors, with the signs of their values.
template <class Scalar>
SVDResult<Scalar> DivideMethod<Scalar>::svd(const AnyMatrix<Scalar>& a, const Job& job,
                                            Context& context) {
  Eigenpairs<Scalar> pairs = largest_pairs(a, job, context);
  RowMajorMatrix<Scalar> vh = pairs.vectors.adjoint();
  for (Index i = 0; i < vh.rows(); ++i) {
    if (pairs.values[i] < 0) vh.row(i) *= -1;
  }
  return {
      .U = std::move(pairs.vectors), .S = pairs.values.cwiseAbs(), .Vh = std::move(vh), .info = {}};
}

// A matrix that is Hermitian and symmetric is real, and so are the vectors.
template <class Scalar>
TakagiResult DivideMethod<Scalar>::takagi(const AnyMatrix<Scalar>& a, const Job& job,
                                          Context& context) {
  Eigenpairs<Scalar> pairs = largest_pairs(a, job, context);
  return takagi_of(pairs.values, std::move(pairs.vectors));
}

#ifdef ISODIAG_INSTANTIATE
template decltype(halved_eigenvalues<double>) halved_eigenvalues<double>;
#endif
ISODIAG_METHOD(DivideMethod);

}  // namespace isodiag::detail
