// The block chase and the band reduction, real and complex, at every kind of width. A unitary
// congruence keeps the singular values, which a plain Householder reduction supplies.
#pragma once

#include <Eigen/Householder>
#include <stdexcept>
#include <utility>

#include "check.hpp"
#include "isodiag/isodiag.hpp"
#include "isodiag/kernels/band/band_reduction.hpp"
#include "isodiag/kernels/band/band_singular_values.hpp"
#include "isodiag/kernels/band/block_chase.hpp"

namespace isodiag::tests {

inline Vector<double> plain_singular_values(Matrix<Complex> a) {
  const Index n = a.rows();
  Vector<Complex> work(n);
  Vector<Complex> essential;
  for (Index k = 0; k + 1 < n; ++k) {
    Complex weight;
    double image = 0;
    essential.resize(n - k - 2);
    a.col(k).tail(n - k - 1).makeHouseholder(essential, weight, image);
    for (int side = 0; side < 2; ++side) {
      a.bottomRows(n - k - 1).applyHouseholderOnTheLeft(essential, weight, work.data());
      a.transposeInPlace();
    }
  }
  return svdvals(Tridiagonal<Complex>(a.diagonal(), a.diagonal(-1)));
}

// Generators whose stacks rotate row i of the block against row i of the state, and then mix the
// block's rows by a reflection.
template <class Scalar>
void check_chase(Index width, Index blocks) {
  const Index r = detail::supported_width<Scalar>(width);
  const Index n = r * blocks;
  detail::Quasiseparable<Scalar> a(n, r);
  Matrix<Complex> dense = Matrix<Complex>::Zero(n, n);
  Matrix<Complex> basis(0, r);
  for (Index j = blocks - 1; j >= 0; --j) {
    const Matrix<Scalar> square = random_matrix<Scalar>(r, r);
    a.diagonal[j] = square + square.transpose();
    if (j + 1 < blocks) a.coupling[j] = random_matrix<Scalar>(r, r);
    dense.block(j * r, j * r, r, r) = a.diagonal[j];
    dense.block((j + 1) * r, j * r, basis.rows(), r) = product(basis, a.coupling[j]);
    if (j == 0) break;
    const Vector<Scalar> normal = random_vector<Scalar>(r).normalized();
    const Eigen::ArrayXd sines = random_vector<double>(r) * (j + 1 < blocks ? 1 : 0);
    a.entry[j] = (Matrix<Scalar>::Identity(r, r) - 2 * normal * normal.adjoint()) *
                 (1 - sines.square()).sqrt().matrix().asDiagonal();
    a.transition[j].diagonal() = sines.matrix();
    Matrix<Complex> longer(basis.rows() + r, r);
    longer.topRows(r) = a.entry[j];
    longer.bottomRows(basis.rows()) = product(basis, a.transition[j]);
    basis = longer;
  }
  for (Index j = 0; j < n; ++j)
    dense.row(j).tail(n - 1 - j) = dense.col(j).tail(n - 1 - j).transpose();

  detail::Context context({.workers = 3});
  detail::BandMatrix<Scalar> band = detail::quasiseparable_to_band(std::move(a), context);
  Vector<double> values;
  if constexpr (detail::is_complex<Scalar>) {
    values = detail::symmetric_singular_values(std::move(band), 0, context);
  } else {
    const auto [diagonal, offdiagonal] = detail::band_to_tridiagonal(std::move(band), context);
    values = svdvals(Tridiagonal<double>(diagonal, offdiagonal));
  }
  const Vector<double> expected = plain_singular_values(dense);
  check((values - expected).cwiseAbs().maxCoeff() <= detail::allowed_error(n) * expected[0]);
}

// Those of a triangular matrix are the doubled ones of the symmetric matrix that has it twice.
template <class Scalar>
void check_triangular(Index n, Index width) {
  const Matrix<Scalar> entries = random_matrix<Scalar>(width + 1, n);
  Matrix<Complex> dense = Matrix<Complex>::Zero(2 * n, 2 * n);
  const auto entry = [&](Index i, Index j) {
    dense(n + i, j) = dense(j, n + i) = entries(i - j, j);
    return entries(i - j, j);
  };
  detail::Context context;
  const Vector<double> values = detail::reduced_singular_values(
      detail::band_to_bidiagonal<Scalar>({n, width, entry, context, detail::BandShape::triangular},
                                         context),
      context);
  const Vector<double> expected = plain_singular_values(dense)(Eigen::seqN(0, n, 2));
  check((values - expected).cwiseAbs().maxCoeff() <= detail::allowed_error(n) * expected[0]);
}

// The band is long enough for several threads.
inline void check_threads_agree(detail::BandShape shape) {
  const Index n = 1400;
  const Index width = 8 * detail::width_unit;
  const Matrix<double> entries = random_matrix<double>(width + 1, n);
  const auto reduce = [&](int workers) -> Vector<double> {
    detail::Context context({.workers = workers});
    detail::BandMatrix<double> band(
        n, width, [&](Index i, Index j) { return entries(i - j, j); }, context, shape);
    if (shape == detail::BandShape::triangular) {
      return detail::band_to_bidiagonal(std::move(band), context).diagonal;
    }
    return detail::band_to_tridiagonal(std::move(band), context).diagonal;
  };
  check(reduce(1) == reduce(3));
}

inline void test_band() {
  for (const Index width : {1, 2, 3, 4, 5, 6, 7, 12, 20, 32}) {
    for (const Index blocks : {1, 2, 7}) {
      check_chase<double>(width, blocks);
      check_chase<Complex>(width, blocks);
      check_triangular<double>(width * blocks / 2 + 1, width);
      check_triangular<Complex>(width * blocks / 2 + 2, width);
    }
  }
  check_chase<double>(130, 3);
  check_chase<Complex>(130, 3);
  check_threads_agree(detail::BandShape::symmetric);
  check_threads_agree(detail::BandShape::triangular);

  const auto a =
      RationalToeplitz::from_arma(Vector<double>{{1, -0.5}}, Vector<double>{{1, 0.2}}, 99);
  const Vector<double> expected = eigvalsh(a, {}, {.method = Method::lanczos});
  for (const Method method : {Method::automatic, Method::quasiseparable, Method::givens_weight}) {
    check((eigvalsh(a, {}, {.method = method}) - expected).norm() < 1e-12);
  }
  check_throws<std::invalid_argument>([&] { return eigh(a, {}, {.method = Method::band}); });
}

}  // namespace isodiag::tests
