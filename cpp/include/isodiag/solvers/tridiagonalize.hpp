// Reduction to tridiagonal form by a Q that is unitary, with a real off-diagonal, or
// complex-orthogonal. With the Lanczos recurrence, the first column of Q is `start`, normalised, or
// a random vector if that is empty. The chases take no start vector.
#pragma once

#include <utility>

#include "isodiag/core/options.hpp"
#include "isodiag/core/scaling.hpp"
#include "isodiag/matrices/tridiagonal.hpp"
#include "isodiag/solvers/call.hpp"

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

// A real matrix has one form under three names.
template <class Scalar>
Job reduction_job(const AnyMatrix<Scalar>& a, Form form, const Vector<Scalar>& start,
                  const Options& options) {
  Job job = describe(a, Question::reduce, options);
  require(form != Form::hermitian || job.is_hermitian,
          "the Hermitian form needs a Hermitian matrix");
  require(form == Form::hermitian || job.is_symmetric,
          "this form needs a matrix equal to its transpose");
  job.form = is_complex<Scalar> ? form : Form::hermitian;
  job.has_start = start.size() > 0;
  return job;
}

template <class Scalar>
Tridiagonal<Scalar> answer_reduce(const AnyMatrix<Scalar>& a, const Vector<Scalar>& start,
                                  const Job& job, int place, Context& context) {
  const Vector<Scalar> first = checked_start(start, a.rows());
  const auto k = with_method<Scalar, Tridiagonal<Scalar>>(place, [&]<class M>(M /*entry*/) {
    if constexpr (requires { M::reduce; }) return M::reduce(a, job, first, context);
  });
  Vector<Scalar> diagonal = k.diagonal();
  Vector<Scalar> offdiagonal = k.offdiagonal();
  rescale(diagonal, a.scale());
  rescale(offdiagonal, a.scale());
  context.finish();
  return {std::move(diagonal), std::move(offdiagonal)};
}

template <class Scalar>
Tridiagonal<Scalar> reduce(const AnyMatrix<Scalar>& a, Form form, const Vector<Scalar>& start,
                           const Options& options) {
  return run_plan(
      a, reduction_job(a, form, start, options), options,
      [&](const auto& same, auto&... rest) { return answer_reduce(same, start, rest...); });
}

}  // namespace detail

template <class Structured>
Tridiagonal<double> tridiagonalize(const Structured& a, form::Hermitian /*form*/,
                                   const Vector<typename Structured::Scalar>& start = {},
                                   const Options& options = {}) {
  const auto k = detail::reduce(detail::AnyMatrix(a), detail::Form::hermitian, start, options);
  return {k.diagonal().real(), k.offdiagonal().real()};
}

template <class Structured, class Scalar = typename Structured::Scalar>
Tridiagonal<Scalar> tridiagonalize(const Structured& a, form::Takagi /*form*/,
                                   const Vector<typename Structured::Scalar>& start = {},
                                   const Options& options = {}) {
  return detail::reduce(detail::AnyMatrix(a), detail::Form::takagi, start, options);
}

// Q is not unitary, so K has the eigenvalues of A only to about half the digits; eig refines them.
template <class Structured, class Scalar = typename Structured::Scalar>
Tridiagonal<Scalar> tridiagonalize(const Structured& a, form::ComplexOrthogonal /*form*/,
                                   const Vector<typename Structured::Scalar>& start = {},
                                   const Options& options = {}) {
  return detail::reduce(detail::AnyMatrix(a), detail::Form::complex_orthogonal, start, options);
}

}  // namespace isodiag
