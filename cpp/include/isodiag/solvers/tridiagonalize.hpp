// Unitary reduction to tridiagonal form with a real off-diagonal. With the Lanczos recurrence, the
// first column of the unitary factor is `start`, normalised, or a random vector if that is empty.
// The chases take no start vector.
#pragma once

#include <utility>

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
}  // namespace form

namespace detail {

template <class Structured, class Scalar>
TridiagonalForm<Scalar> reduce(const Structured& a, Action action, const Vector<Scalar>& start,
                               Options options) {
  if (start.size() > 0) {
    require(start.size() == a.rows(), "start must have one entry for each row");
    require_finite(start, "start");
    require(largest_part(start) > 0, "start must not be zero");
  }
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
    result = lanczos_tridiagonalize<Scalar>(
        op, action, divided(start, binary_scale(largest_part(start))), context);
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

}  // namespace isodiag
