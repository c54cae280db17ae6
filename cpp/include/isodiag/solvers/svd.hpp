// Singular values and vectors of a Hankel, Toeplitz or Tridiagonal matrix of any shape.
//
// Many values without vectors take the Cauchy route. In the Lanczos method, a small k runs
// restarted Golub-Kahan. Otherwise a square matrix goes through its symmetric factorisation (for a
// Toeplitz matrix, that of its reversed columns), which takes half the products, and any other
// through a complete bidiagonalisation.
#pragma once

#include <algorithm>
#include <optional>
#include <utility>

#include "isodiag/cauchy/spectrum.hpp"
#include "isodiag/core/context.hpp"
#include "isodiag/core/errors.hpp"
#include "isodiag/core/options.hpp"
#include "isodiag/core/scalars.hpp"
#include "isodiag/lanczos/complete_svd.hpp"
#include "isodiag/lanczos/norm_estimate.hpp"
#include "isodiag/lanczos/remainder.hpp"
#include "isodiag/lanczos/restarted_svd.hpp"
#include "isodiag/matrices/structured.hpp"
#include "isodiag/matrices/toeplitz.hpp"
#include "isodiag/solvers/choice.hpp"
#include "isodiag/solvers/results.hpp"
#include "isodiag/solvers/symmetric.hpp"

namespace isodiag {
namespace detail {

// How many of `available` values are wanted.
inline Index wanted_count(std::optional<Index> k, Index available) {
  require(!k || (*k >= 1 && *k <= available), "k must lie between 1 and the smaller dimension");
  return k.value_or(available);
}

template <class Scalar>
void keep_columns(Matrix<Scalar>& matrix, Index count) {
  if (matrix.size() > 0) matrix.conservativeResize(Eigen::NoChange, count);
}

template <class Scalar>
SVDResult<Scalar> symmetric_svd(SymmetricFactors<Scalar> factors, Index k) {
  keep_columns(factors.vectors, k);
  RowMajorMatrix<Scalar> vh = factors.vectors.transpose();
  for (Index i = 0; i < vh.rows(); ++i) {
    if (factors.values[i] < 0) vh.row(i) *= -1;
  }
  return {.U = std::move(factors.vectors),
          .S = factors.values.head(k).cwiseAbs(),
          .Vh = std::move(vh),
          .info = {}};
}

template <class Scalar>
SVDResult<Scalar> general_svd(Operator<Scalar> op, Index k, Context& context) {
  const bool is_wide = op.rows() < op.cols();
  if (is_wide) op = std::move(op).adjoint_operator();
  SingularTriplets<Scalar> triplets =
      restarted_capacity(k) < op.cols() ? restarted_svd(op, k, context) : complete_svd(op, context);
  if (is_wide) triplets.left.swap(triplets.right);
  keep_columns(triplets.left, k);
  keep_columns(triplets.right, k);
  return {.U = std::move(triplets.left),
          .S = triplets.values.head(k),
          .Vh = triplets.right.adjoint(),
          .info = {}};
}

template <class Structured, class Scalar = typename Structured::Scalar>
SVDResult<Scalar> lanczos_svd(const Structured& a, Index k, Context& context) {
  if constexpr (is_toeplitz<Structured>) {
    SVDResult<Scalar> result = lanczos_svd(a.reversed_columns(), k, context);
    result.Vh.rowwise().reverseInPlace();
    return result;
  } else {
    Operator<Scalar> op = Access::make_operator(a);
    const double scale = op.scale();
    SVDResult<Scalar> result = a.is_symmetric() && restarted_capacity(k) >= a.rows()
                                   ? symmetric_svd(factor_symmetric(a, op, context), k)
                                   : general_svd(std::move(op), k, context);
    result.info = conclude(result.S, result.S[0], scale, std::max(a.rows(), a.cols()), context);
    return result;
  }
}

// The k largest triplets of remainder_of. The tolerance is relative to the first of them, but stops
// at the absolute error `noise`.
template <class Structured, class Scalar = typename Structured::Scalar>
SVDResult<Scalar> remainder_svd(const Structured& a, const Sides<Scalar>& factors,
                                const Sides<Scalar>& known, Index k, double noise,
                                Options options) {
  for (const Sides<Scalar>* sides : {&factors, &known}) {
    require((*sides)[0].rows() == a.rows() && (*sides)[1].rows() == a.cols() &&
                (*sides)[0].cols() == (*sides)[1].cols(),
            "the vectors do not fit the matrix");
  }
  Operator<Scalar> op = remainder_of(Access::make_operator(a), factors, known);
  const double scale = op.scale();
  Context quiet({.workers = options.workers, .poll = options.poll});
  const double norm = estimate_norm(op, quiet);
  options.tol = std::max(options.tol, 2 * noise / scale >= norm ? 0.5 : noise / scale / norm);
  Context context(std::move(options));
  SVDResult<Scalar> result = general_svd(std::move(op), k, context);
  result.info = conclude(result.S, result.S[0], scale, std::max(a.rows(), a.cols()), context);
  return result;
}

template <class Structured, class Scalar = typename Structured::Scalar>
SVDResult<Scalar> cauchy_svd(const Structured& a, Index k, Context& context) {
  require(!context.options().vectors, "the Cauchy route gives no vectors; call svdvals");
  SVDResult<Scalar> result;
  if constexpr (has_series<Structured>) {
    result.S = cauchy_singular_values(a, context).head(k);
    result.info =
        conclude(result.S, result.S[0], Access::scale(a), std::max(a.rows(), a.cols()), context);
  } else {
    refuse_method();
  }
  return result;
}

}  // namespace detail

// The thin SVD, or its k largest triplets.
template <class Structured, class Scalar = typename Structured::Scalar>
SVDResult<Scalar> svd(const Structured& a, std::optional<Index> k = {},
                      const Options& options = {}) {
  detail::Context context(options);
  const Index count = detail::wanted_count(k, std::min(a.rows(), a.cols()));
  context.info().method = detail::choose_singular_method(a, count, options);
  return context.info().method == Method::cauchy ? detail::cauchy_svd(a, count, context)
                                                 : detail::lanczos_svd(a, count, context);
}

// All singular values, or the k largest, descending.
template <class Structured>
Vector<double> svdvals(const Structured& a, std::optional<Index> k = {}, Options options = {}) {
  options.vectors = false;
  return svd(a, k, options).S;
}

}  // namespace isodiag
