// The Schur form of a small matrix with its eigenvalues by descending modulus, and the eigenvectors
// of a triangular matrix.
#pragma once

#include <Eigen/Eigenvalues>
#include <algorithm>
#include <cmath>

#include "isodiag/core/context.hpp"
#include "isodiag/core/errors.hpp"
#include "isodiag/core/scalars.hpp"

namespace isodiag::detail {

// A = vectors triangle vectors^H
struct OrderedSchur {
  Matrix<Complex> triangle;
  Matrix<Complex> vectors;

  explicit OrderedSchur(const Matrix<Complex>& a) {
    const Eigen::ComplexSchur<Matrix<Complex>> schur(a);
    if (schur.info() != Eigen::Success) throw ConvergenceError("a Schur form did not converge");
    triangle = schur.matrixT().triangularView<Eigen::Upper>();
    vectors = schur.matrixU();
  }

  // The values before `first` stay where they are.
  void sort(Index first, Context& context) {
    for (Index next = first + 1; next < triangle.rows(); ++next) {
      for (Index k = next; k > first && abs2(triangle(k, k)) > abs2(triangle(k - 1, k - 1)); --k)
        exchange(k - 1);
      context.poll();
    }
  }

 private:
  // Values k and k + 1, by the rotation whose first column is the eigenvector of the second.
  void exchange(Index k) {
    const Complex first = triangle(k, k);
    const Complex second = triangle(k + 1, k + 1);
    const double length = std::hypot(std::abs(triangle(k, k + 1)), std::abs(second - first));
    const Complex c = triangle(k, k + 1) / length;
    const Complex s = (second - first) / length;
    const auto rotate = [](Complex& x, Complex& y, Complex cosine, Complex sine) {
      const Complex before = x;
      x = times(cosine, x) + times(sine, y);
      y = times_conj(y, cosine) - times_conj(before, sine);
    };
    for (Index i = 0; i < triangle.rows(); ++i) {
      rotate(vectors(i, k), vectors(i, k + 1), c, s);
      if (i < k + 2) rotate(triangle(i, k), triangle(i, k + 1), c, s);
    }
    for (Index j = k; j < triangle.cols(); ++j)
      rotate(triangle(k, j), triangle(k + 1, j), conj(c), conj(s));
    triangle(k, k) = second;
    triangle(k + 1, k + 1) = first;
    triangle(k + 1, k) = 0;
  }
};

// Of length one. Couplings up to `noise` between values that close count as zero, so that a
// repeated value keeps its independent vectors.
inline Matrix<Complex> triangle_vectors(const Matrix<Complex>& t, double noise) {
  Matrix<Complex> vectors = Matrix<Complex>::Identity(t.rows(), t.cols());
  for (Index j = 0; j < t.cols(); ++j) {
    auto x = vectors.col(j);
    for (Index i = j - 1; i >= 0; --i) {
      Complex coupling = 0;
      for (Index l = i + 1; l <= j; ++l) coupling += t(i, l) * x[l];
      const Complex gap = t(j, j) - t(i, i);
      if (std::abs(coupling) <= noise && std::abs(gap) <= 100 * noise) continue;
      x[i] = coupling / (std::abs(gap) > noise / 100 ? gap : noise / 100);
      x.normalize();
    }
  }
  return vectors;
}

}  // namespace isodiag::detail
