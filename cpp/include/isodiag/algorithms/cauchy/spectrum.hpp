// The Cauchy route to all values of a Hankel or Toeplitz matrix, in O(m n log n) operations and
// O((m + n) log n) memory: Fourier transformation, compression to a quasiseparable matrix, block
// chase, band reduction and a tridiagonal solver. Only the compression is not unitary, and what it
// drops is measured. All values are those of the matrix divided by its scale.
#pragma once

#include <algorithm>
#include <array>
#include <optional>
#include <utility>

#include "isodiag/algorithms/cauchy/cauchy_matrix.hpp"
#include "isodiag/algorithms/cauchy/generators.hpp"
#include "isodiag/algorithms/cauchy/kernel.hpp"
#include "isodiag/algorithms/cauchy/rank.hpp"
#include "isodiag/algorithms/norm_estimate.hpp"
#include "isodiag/core/accuracy.hpp"
#include "isodiag/core/context.hpp"
#include "isodiag/core/scalars.hpp"
#include "isodiag/core/scaling.hpp"
#include "isodiag/kernels/band/band_reduction.hpp"
#include "isodiag/kernels/band/band_singular_values.hpp"
#include "isodiag/kernels/band/block_chase.hpp"
#include "isodiag/kernels/band/wide_chase.hpp"
#include "isodiag/kernels/dense/ordering.hpp"
#include "isodiag/kernels/secular/last_stage.hpp"
#include "isodiag/matrices/hankel.hpp"
#include "isodiag/matrices/toeplitz.hpp"

namespace isodiag::detail {

// What the route needs of a Hankel matrix, scaled.
struct CauchyProblem {
  Vector<Complex> series;
  double norm;     // From below.
  double allowed;  // What the compression may drop.

  template <class Scalar>
  CauchyProblem(const Hankel<Scalar>& a, Context& context) {
    Operator<Scalar> op = Access::make_operator(a);
    series = divided(a.series(), op.scale()).template cast<Complex>();
    norm = estimate_norm(op, context);
    // The rest is for rounding and for the last stage.
    const Index n = std::max(a.rows(), a.cols());
    allowed = 0.75 * (allowed_error(n, context.options().tol) - rounding_error(n)) * norm;
  }
};

enum class FirstRow : bool { mixed, kept };

template <class Scalar>
BandMatrix<Scalar> cauchy_to_band(const CauchyMatrix<Scalar>& matrix, double allowed,
                                  FirstRow first_row, Context& context) {
  const Index guess = guess_rank(matrix, allowed, context);
  return compress_adaptively(guess, context, [&](Index rank) -> std::optional<BandMatrix<Scalar>> {
    const auto chase = [&](auto generators) -> std::optional<BandMatrix<Scalar>> {
      if (!generators) return std::nullopt;
      context.begin_stage(0.3);
      return quasiseparable_to_band(*std::move(generators), context);
    };
    context.begin_stage(0.15);
    return first_row == FirstRow::kept || matrix.rows() < 4 * rank
               ? chase(symmetric_generators(matrix, rank, allowed, context))
               : chase(two_ended_generators(matrix, rank, allowed, context));
  });
}

// Ascending.
inline Vector<double> cauchy_eigenvalues(const CauchyMatrix<double>& matrix, double allowed,
                                         Context& context) {
  if (matrix.rows() == 0) return {};
  BandMatrix<double> band = cauchy_to_band(matrix, allowed, FirstRow::mixed, context);
  context.begin_stage(0.75);
  const Diagonals k = band_to_tridiagonal(std::move(band), context);
  return reduced_eigenvalues(k.diagonal, k.offdiagonal, context);
}

// Of a real symmetric matrix, in no particular order.
template <class Scalar>
Vector<double> cauchy_eigenvalues(const Hankel<Scalar>& a, Context& context) {
  const CauchyProblem problem(a, context);
  const CauchyKernel kernel(problem.series, a.rows(), context);
  return cauchy_eigenvalues({kernel, FourierBasis::cosines_and_sines}, problem.allowed, context);
}

// Of a Hermitian matrix, in no particular order.
template <class Scalar>
Vector<double> cauchy_eigenvalues(const Toeplitz<Scalar>& a, Context& context) {
  const CauchyProblem problem(a.reversed_columns(), context);
  const CauchyKernel kernel(problem.series, a.rows(), context);
  if (!a.is_symmetric()) {
    return cauchy_eigenvalues({kernel, FourierBasis::exponentials}, problem.allowed, context);
  }
  // Reversing the columns negates the odd half.
  std::array<Vector<double>, 2> halves;
  context.begin_stage(1);
  context.run_both([&](Index half, Context& own) {
    const FourierBasis basis = half == 0 ? FourierBasis::cosines : FourierBasis::sines;
    halves[half] = cauchy_eigenvalues({kernel, basis}, problem.allowed, own);
  });
  Vector<double> values(a.rows());
  values.head(halves[0].size()) = halves[0];
  values.tail(halves[1].size()) = -halves[1];
  return values;
}

// Descending.
template <class Scalar>
Vector<double> cauchy_singular_values(const Hankel<Scalar>& a, Context& context) {
  const Index m = std::min(a.rows(), a.cols());
  const Index n = std::max(a.rows(), a.cols());
  if (m == n && a.is_hermitian()) return descending_moduli(cauchy_eigenvalues(a, context));
  constexpr FourierBasis basis = natural_basis<Scalar>;
  CauchyProblem problem(a, context);

  if (m == n) {
    const CauchyKernel kernel(problem.series, n, context);
    return symmetric_singular_values(
        cauchy_to_band<Scalar>({kernel, basis}, problem.allowed, FirstRow::mixed, context), 0,
        context);
  }

  // One more column than rows: the matrix is a square one without its last row, at half the cost of
  // the general case. As a border, that row's direction becomes the first of the narrow band.
  if (m + 1 == n && problem.norm > 0) {
    Vector<Complex> longer = Vector<Complex>::Zero(2 * n - 1);
    longer.head(2 * m) = problem.series;
    const CauchyKernel kernel(longer, n, context);
    // The square's norm is at most twice the matrix's. With this border, turning the direction
    // costs no more than any other error of the same size.
    const CauchyMatrix<Scalar> square(kernel, basis);
    return symmetric_singular_values(
        cauchy_to_band(square.bordered(4 * problem.norm * square.last_unit_vector()),
                       problem.allowed, FirstRow::kept, context),
        1, context);
  }

  const CauchyKernel kernel(problem.series, m, context);
  const CauchyMatrix<Scalar> matrix(kernel, basis);
  context.begin_stage(0.25);
  WideQuasiseparable<Scalar> generators = compress_adaptively(
      guess_rank(matrix, problem.allowed, context), context,
      [&](Index rank) { return wide_generators(matrix, rank, problem.allowed, context); });
  context.begin_stage(0.5);
  BandMatrix<Scalar> band = WideChase<Scalar>::reduce(std::move(generators), context);
  context.begin_stage(0.9);
  return reduced_singular_values(band_to_bidiagonal(std::move(band), context), context);
}

template <class Scalar>
Vector<double> cauchy_singular_values(const Toeplitz<Scalar>& a, Context& context) {
  return a.is_hermitian() ? descending_moduli(cauchy_eigenvalues(a, context))
                          : cauchy_singular_values(a.reversed_columns(), context);
}

}  // namespace isodiag::detail
