// Reduction to tridiagonal form by a Q that is unitary, with a real off-diagonal, or
// complex-orthogonal. With the Lanczos recurrence, the first column of Q is `start`, normalised, or
// a random vector if that is empty. The chases take no start vector.
#pragma once

#include <utility>

#include "isodiag/bilinear/eigensystem.hpp"
#include "isodiag/core/context.hpp"
#include "isodiag/core/errors.hpp"
#include "isodiag/core/options.hpp"
#include "isodiag/core/scalars.hpp"
#include "isodiag/core/scaling.hpp"
#include "isodiag/lanczos/tridiagonalization.hpp"
#include "isodiag/matrices/structured.hpp"
#include "isodiag/matrices/tridiagonal.hpp"
#include "isodiag/solvers/chase.hpp"
#include "isodiag/solvers/choice.hpp"

namespace isodiag {

// Tags that choose the form. They are types because the scalar of the result depends on them.
namespace form {
inline constexpr struct Hermitian {
} hermitian;  // A = Q K Q^H, with a real K that has the eigenvalues of A.
inline constexpr struct Takagi {
} takagi;  // A = Q K Q^T, where K has the singular values of A.
inline constexpr struct ComplexOrthogonal {
} complex_orthogonal;  // A = Q K Q^T with Q^T Q = I, where K has the eigenvalues of A.
}  // namespace form

namespace detail {

// Scaled to order one.
template <class Scalar>
Vector<Scalar> checked_start(const Vector<Scalar>& start, Index n) {
  if (start.size() == 0) return start;
  require(start.size() == n, "start must have one entry for each row");
  require_finite(start, "start");
  require(largest_part(start) > 0, "start must not be zero");
  return divided(start, binary_scale(largest_part(start)));
}

template <class Structured, class Scalar>
TridiagonalForm<Scalar> reduce(const Structured& a, Action action, const Vector<Scalar>& start,
                               Options options) {
  const Vector<Scalar> first = checked_start(start, a.rows());
  const bool can_chase = start.size() == 0 && (!is_complex<Scalar> || !action.conjugate_input);
  const Method method =
      options.method == Method::automatic && can_chase ? choose_chase(a) : options.method;
  if (!can_chase || !is_chase(method)) require_method(options, Method::lanczos);
  options.vectors = false;
  Context context(std::move(options));
  const double scale = Access::scale(a);
  TridiagonalForm<Scalar> result;
  if (is_chase(method)) {
    const Tridiagonal<double> k = reduce_by_chase(a, method, context);
    result = {.diagonal = k.diagonal(), .offdiagonal = k.offdiagonal().cwiseAbs(), .basis = {}};
  } else {
    Operator<Scalar> op = Access::make_operator(a);
    context.begin_stage(1);
    result = lanczos_tridiagonalize<Scalar>(op, action, first, context);
  }
  rescale(result.diagonal, scale);
  rescale(result.offdiagonal, scale);
  context.finish();
  return result;
}

}  // namespace detail

template <class Structured>
Tridiagonal<double> tridiagonalize(const Structured& a, form::Hermitian /*form*/,
                                   const Vector<typename Structured::Scalar>& start = {},
                                   const Options& options = {}) {
  detail::require(a.is_hermitian(), "the Hermitian form needs a Hermitian matrix");
  auto result = detail::reduce(a, detail::plain, start, options);
  return {result.diagonal.real(), std::move(result.offdiagonal)};
}

template <class Structured, class Scalar = typename Structured::Scalar>
Tridiagonal<Scalar> tridiagonalize(const Structured& a, form::Takagi /*form*/,
                                   const Vector<typename Structured::Scalar>& start = {},
                                   const Options& options = {}) {
  detail::require(a.is_symmetric(), "the Takagi form needs a matrix equal to its transpose");
  auto result = detail::reduce(a, detail::antilinear, start, options);
  return {std::move(result.diagonal), result.offdiagonal.template cast<Scalar>()};
}

// Q is not unitary, so K has the eigenvalues of A only to about half the digits; eig refines them.
template <class Structured, class Scalar = typename Structured::Scalar>
Tridiagonal<Scalar> tridiagonalize(const Structured& a, form::ComplexOrthogonal /*form*/,
                                   const Vector<typename Structured::Scalar>& start = {},
                                   const Options& options = {}) {
  detail::require(a.is_symmetric(),
                  "the complex-orthogonal form needs a matrix equal to its transpose");
  if constexpr (detail::is_complex<Scalar>) {
    detail::require_method(options, Method::lanczos);
    const Vector<Complex> first = detail::checked_start(start, a.rows());
    detail::require(first.size() == 0 ||
                        first.squaredNorm() <=
                            detail::largest_condition * std::abs(first.cwiseProduct(first).sum()),
                    "start is isotropic: the sum of its squares must not vanish");
    detail::Context context(options);
    detail::BilinearForm result = detail::BilinearSolver(a, context).tridiagonalize(first);
    detail::rescale(result.diagonal, detail::Access::scale(a));
    detail::rescale(result.offdiagonal, detail::Access::scale(a));
    context.finish();
    return {std::move(result.diagonal), std::move(result.offdiagonal)};
  } else {
    return tridiagonalize(a, form::hermitian, start, options);
  }
}

}  // namespace isodiag
