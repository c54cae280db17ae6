// The dense steps of the signal tools. Their matrices are mostly small; a large SVD or eigenproblem
// goes to the session's LAPACK if it has one.
#pragma once

#include <algorithm>
#include <cmath>
#include <numbers>
#include <optional>
#include <utility>
#include <vector>

#include "isodiag/algorithms/arnoldi/eigensystem.hpp"
#include "isodiag/kernels/dense/lu.hpp"
#include "isodiag/kernels/dense/projection.hpp"
#include "isodiag/kernels/dense/tall_products.hpp"
#include "isodiag/kernels/tridiagonal/dense_svd.hpp"
#include "isodiag/signal/trajectory/arrays.hpp"
#include "isodiag/signal/trajectory/session.hpp"

namespace isodiag::detail {

template <class Scalar>
Matrix<Scalar> identity(Index n) {
  return Matrix<Scalar>::Identity(n, n);
}
template <class Scalar>
Matrix<Scalar> zeros(Index rows, Index cols) {
  return Matrix<Scalar>::Zero(rows, cols);
}

template <class Scalar>
Matrix<Scalar> transpose_of(const ConstMatrixRef<Scalar>& a) {
  return a.transpose();
}
template <class Scalar>
Matrix<Scalar> conjugate_of(Matrix<Scalar> a) {
  if constexpr (is_complex<Scalar>)
    for (Index i = 0; i < a.size(); ++i) a(i) = conj(a(i));
  return a;
}
template <class Scalar>
Matrix<Scalar> adjoint_of(const ConstMatrixRef<Scalar>& a) {
  return conjugate_of(transpose_of<Scalar>(a));
}

// The same numbers as another scalar, or their real parts.
template <class To, class From>
Matrix<To> converted(const Matrix<From>& a) {
  Matrix<To> b(a.rows(), a.cols());
  for (Index i = 0; i < a.size(); ++i) {
    if constexpr (is_complex<To>) {
      b(i) = a(i);
    } else {
      b(i) = std::real(a(i));
    }
  }
  return b;
}

// A + factor B
template <class Scalar>
Matrix<Scalar> added(Matrix<Scalar> a, double factor, const Matrix<Scalar>& b) {
  for (Index i = 0; i < a.size(); ++i) a(i) += factor * b(i);
  return a;
}

template <class Scalar>
Matrix<Scalar> negated(Matrix<Scalar> a) {
  for (Index i = 0; i < a.size(); ++i) a(i) = -a(i);
  return a;
}

// A diag(factors^power), where the power is 1 or -1.
template <class Scalar>
Matrix<Scalar> scaled_columns(Matrix<Scalar> a, const Vector<double>& factors, int power = 1) {
  for (Index j = 0; j < a.cols(); ++j)
    for (Index i = 0; i < a.rows(); ++i)
      a(i, j) = power > 0 ? a(i, j) * factors[j] : a(i, j) / factors[j];
  return a;
}
template <class Scalar>
Matrix<Scalar> scaled_rows(Matrix<Scalar> a, const Vector<double>& factors, int power = 1) {
  for (Index j = 0; j < a.cols(); ++j)
    for (Index i = 0; i < a.rows(); ++i)
      a(i, j) = power > 0 ? a(i, j) * factors[i] : a(i, j) / factors[i];
  return a;
}

template <class Scalar>
Matrix<Scalar> stacked(const Matrix<Scalar>& top, const Matrix<Scalar>& bottom) {
  Matrix<Scalar> both(top.rows() + bottom.rows(), top.cols());
  both.topRows(top.rows()) = top;
  both.bottomRows(bottom.rows()) = bottom;
  return both;
}

// The part of M outside some orthonormal columns.
template <class Scalar>
Matrix<Scalar> outside_of(const ConstMatrixRef<Scalar>& columns, Matrix<Scalar> m,
                          Context& context) {
  for (Index c = 0; c < m.cols() && columns.cols() > 0; ++c)
    for (int pass = 0; pass < 2; ++pass) take_out<Scalar>(columns, m.col(c), context);
  return m;
}

// Replaces A by Q and returns R, by Gram-Schmidt. A column in the span of the others becomes zero.
template <class Scalar>
Matrix<Scalar> factor_qr(Matrix<Scalar>& a, Context& context) {
  Matrix<Scalar> r = zeros<Scalar>(a.cols(), a.cols());
  for (Index j = 0; j < a.cols(); ++j) {
    double size = norm<Scalar>(a.col(j), context);
    bool is_kept = j == 0;
    for (int pass = 0; pass < 4 && !is_kept; ++pass) {
      const Matrix<Scalar> along = take_out<Scalar>(a.leftCols(j), a.col(j), context);
      for (Index i = 0; i < j; ++i) r(i, j) += along(i);
      const double before = std::exchange(size, norm<Scalar>(a.col(j), context));
      is_kept = size >= before / std::numbers::sqrt2;
    }
    is_kept = is_kept && size > 1e-140;
    r(j, j) = is_kept ? size : 0;
    scale_vector<Scalar>(a.col(j), is_kept ? 1 / size : 0, context);
    context.poll();
  }
  return r;
}

template <class Scalar>
bool is_finite(const Scalar* x, Index size) {
  return are_finite(reinterpret_cast<const double*>(x), parts<Scalar> * size);
}
template <class Dense>
bool is_finite(const Dense& x) {
  return is_finite(x.data(), x.size());
}

// The price of a dense SVD with vectors, by the library's own kernel or by LAPACK.
inline Cost dense_svd_cost(Index rows, Index cols, Index parts, bool by_lapack) {
  constexpr Rates rates;
  const auto side = static_cast<double>(std::min(rows, cols));
  const double doubles = static_cast<double>(parts * rows) * static_cast<double>(cols);
  const double flops = doubles * side * static_cast<double>(parts);
  return {.seconds = by_lapack ? rates.lapack_call + 4 * doubles * rates.lapack_entry +
                                     flops * (3 * rates.lapack_stream + 8 * rates.lapack_product)
                               : 3 * side * side * (rates.rotation + 3 * side * rates.stream) +
                                     doubles * rates.chase + 8 * flops * rates.stream,
          .bytes = 40 * (doubles + side * side * static_cast<double>(parts))};
}

inline bool suits_lapack(Index rows, Index cols, Index parts, const Session& session) {
  return session.services.lapack && dense_svd_cost(rows, cols, parts, true).seconds <
                                        dense_svd_cost(rows, cols, parts, false).seconds;
}

template <class Scalar>
std::vector<double> ask_lapack(Driver driver, const Matrix<Scalar>& a, Index k, Session& session) {
  return session.services.lapack(
      {driver, reinterpret_cast<const double*>(a.data()), a.rows(), a.cols(), parts<Scalar>, k});
}

// The k largest triplets of a matrix that is not empty.
template <class Scalar>
SVDResult<Scalar> svd_of(const Matrix<Scalar>& a, Index k, Session& session) {
  if (!is_finite(a)) throw ConvergenceError("a step has left the range of a double");
  if (suits_lapack(a.rows(), a.cols(), parts<Scalar>, session)) {
    const std::vector<double> answer = ask_lapack(Driver::svd, a, k, session);
    if (!answer.empty()) {
      const auto* vectors = reinterpret_cast<const Scalar*>(answer.data() + k);
      SVDResult<Scalar> result{.U = matrix_of(vectors, a.rows(), k),
                               .S = vector_of(answer.data(), k),
                               .Vh = RowMajorMatrix<Scalar>(k, a.cols()),
                               .info = {.method = Method::dense}};
      std::copy_n(vectors + result.U.size(), result.Vh.size(), result.Vh.data());
      return result;
    }
  }
  return dense_svd(a, k, session.context);
}
template <class Scalar>
SVDResult<Scalar> svd_of(const Matrix<Scalar>& a, Session& session) {
  return svd_of(a, std::min(a.rows(), a.cols()), session);
}

// The 2-norm.
template <class Scalar>
double norm_of(const Matrix<Scalar>& a, Session& session) {
  return std::min(a.rows(), a.cols()) <= 1 ? std::sqrt(energy_of(a)) : svd_of(a, 1, session).S[0];
}

// The shortest solution of least squares, where values up to `cutoff` of the largest count as zero.
template <class Scalar>
Matrix<Scalar> least_squares(SVDResult<Scalar>& a, const ConstMatrixRef<Scalar>& b, double cutoff,
                             Context& context) {
  Matrix<Scalar> weights = inner_matrix<Scalar>(a.U, b, context);
  for (Index i = 0; i < a.S.size(); ++i)
    for (Index c = 0; c < b.cols(); ++c)
      weights(i, c) = a.S[i] > cutoff * a.S[0] ? conj(weights(i, c)) / a.S[i] : 0;
  return conjugate_of(product_of<Scalar>(transposed_view(a.Vh), weights, context));
}

// The eigenvalues in no order, and perhaps vectors of length one.
template <class Scalar>
Eigensystem eig_of(const Matrix<Scalar>& a, bool wants_vectors, Session& session) {
  constexpr Index least_for_lapack = 96 / parts<Scalar>;
  const Index n = a.rows();
  if (n == 0) return {};
  if (!is_finite(a)) throw ConvergenceError("the poles have left the range of a double");
  const auto by_lapack = [&]() -> std::optional<Eigensystem> {
    if (!session.services.lapack) return {};
    const std::vector<double> answer =
        ask_lapack(wants_vectors ? Driver::eigenvectors : Driver::eigenvalues, a, n, session);
    const auto* numbers = reinterpret_cast<const Complex*>(answer.data());
    if (answer.empty()) return {};
    return Eigensystem{vector_of(numbers, n), matrix_of(numbers + n, n, wants_vectors ? n : 0)};
  };
  session.context.poll();
  // Each stands in for the other if that fails.
  std::optional<Eigensystem> found;
  if (n >= least_for_lapack) found = by_lapack();
  if (!found) found = dense_eigensystem(a, wants_vectors);
  if (!found && n < least_for_lapack) found = by_lapack();
  if (!found) throw ConvergenceError("the poles did not converge");
  return *std::move(found);
}

}  // namespace isodiag::detail
