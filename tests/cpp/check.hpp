// The little that the C++ tests need of a framework.
#pragma once

#include <iostream>

#include "isodiag/core/random.hpp"
#include "isodiag/core/scalars.hpp"

namespace isodiag::tests {

using detail::epsilon;

inline int checks = 0;
inline int failures = 0;

// Clang 14 has no std::source_location.
struct Place {
  const char* file;
  int line;

  static Place current(const char* in = __builtin_FILE(), int at = __builtin_LINE()) {
    return {in, at};
  }
};

inline void check(bool holds, Place where = Place::current()) {
  ++checks;
  if (holds) return;
  ++failures;
  std::cerr << where.file << ":" << where.line << ": check failed\n";
}

template <class Error, class Call>
void check_throws(const Call& call, Place where = Place::current()) {
  bool thrown = false;
  try {
    static_cast<void>(call());
  } catch (const Error&) {
    thrown = true;
  }
  check(thrown, where);
}

template <class Scalar>
Matrix<Scalar> random_matrix(Index rows, Index cols) {
  static detail::Random random(1);
  Matrix<Scalar> matrix(rows, cols);
  for (Index c = 0; c < cols; ++c) random.fill<Scalar>(matrix.col(c));
  return matrix;
}

template <class Scalar>
Vector<Scalar> random_vector(Index size) {
  return random_matrix<Scalar>(size, 1);
}

// The plain triple loop, as a reference for the tuned products.
inline Matrix<Complex> product(const Matrix<Complex>& a, const Matrix<Complex>& b) {
  Matrix<Complex> c = Matrix<Complex>::Zero(a.rows(), b.cols());
  for (Index j = 0; j < b.cols(); ++j) {
    for (Index k = 0; k < a.cols(); ++k) {
      for (Index i = 0; i < a.rows(); ++i) c(i, j) += a(i, k) * b(k, j);
    }
  }
  return c;
}

inline double distance(const Matrix<Complex>& a, const Matrix<Complex>& b) {
  return (a - b).norm();
}

inline double loss_of_orthogonality(const Matrix<Complex>& q) {
  return distance(product(q.adjoint(), q), Matrix<Complex>::Identity(q.cols(), q.cols()));
}

// left diag(values) right^T
inline Matrix<Complex> expand(const Matrix<Complex>& left, const Vector<double>& values,
                              const Matrix<Complex>& right) {
  return product(left * values.asDiagonal(), right.transpose());
}

}  // namespace isodiag::tests
