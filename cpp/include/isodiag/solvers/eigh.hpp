// Eigenvalues and eigenvectors of a Hermitian matrix, and counts of its eigenvalues.
#pragma once

#include <algorithm>
#include <array>
#include <cstdlib>
#include <functional>
#include <type_traits>
#include <utility>
#include <variant>
#include <vector>

#include "isodiag/cauchy/spectrum.hpp"
#include "isodiag/core/context.hpp"
#include "isodiag/core/errors.hpp"
#include "isodiag/core/options.hpp"
#include "isodiag/core/scalars.hpp"
#include "isodiag/dense/ordering.hpp"
#include "isodiag/durbin/counting.hpp"
#include "isodiag/durbin/eigenvalues.hpp"
#include "isodiag/durbin/eigenvectors.hpp"
#include "isodiag/lanczos/restarted_eigh.hpp"
#include "isodiag/matrices/toeplitz.hpp"
#include "isodiag/solvers/chase.hpp"
#include "isodiag/solvers/choice.hpp"
#include "isodiag/solvers/results.hpp"
#include "isodiag/solvers/subset.hpp"
#include "isodiag/solvers/symmetric.hpp"

namespace isodiag {
namespace detail {

// Sorts the pairs, of which the first is number `offset` in the whole spectrum, and keeps a subset.
template <class Scalar>
EighResult<Scalar> select_pairs(SymmetricFactors<Scalar> pairs, Index offset, const Subset& subset,
                                double scale) {
  reorder_columns<Scalar>(pairs.vectors, sort_by(pairs.values, std::identity()));
  const ByIndex range = resolve(subset, pairs.values.size(), [&](const Vector<double>& ends) {
    const auto values = pairs.values.array() * scale;
    return std::array{(values <= ends[0]).count(), (values <= ends[1]).count()};
  });
  const Index count = range.last - range.first + 1;
  if (pairs.vectors.size() > 0 && count < pairs.values.size()) {
    pairs.vectors = Matrix<Scalar>(pairs.vectors.middleCols(range.first - offset, count));
  }
  return {.eigenvalues = pairs.values.segment(range.first - offset, count),
          .eigenvectors = std::move(pairs.vectors),
          .info = {}};
}

template <class Structured, class Scalar = typename Structured::Scalar>
EighResult<Scalar> lanczos_eigh(const Structured& a, const Subset& subset, Context& context) {
  const Index n = a.rows();
  Operator<Scalar> op = Access::make_operator(a);
  const Index k = extreme_count(subset, n);
  double norm = 0;
  SymmetricFactors<Scalar> pairs =
      k == 0 ? factor_hermitian(a, op, context)
             : restarted_eigh(op, k > 0 ? 1 : -1, std::abs(k), norm, context);
  norm = std::max(norm, pairs.values.cwiseAbs().maxCoeff());
  EighResult<Scalar> result = select_pairs(std::move(pairs), k > 0 ? n - k : 0, subset, op.scale());
  result.info = conclude(result.eigenvalues, norm, op.scale(), n, context);
  return result;
}

template <class Scalar>
EighResult<Scalar> durbin_eigh(const Toeplitz<Scalar>& a, const Subset& subset, Context& context) {
  ShiftedToeplitz<Scalar> t(a, context);
  const ByIndex range = resolve(subset, t.size(), [&](const Vector<double>& ends) {
    Context quiet = context.quiet();
    return count_below(t, divided(ends, t.scale()), Ties::included, quiet);
  });
  const bool vectors = context.options().vectors;
  context.begin_stage(vectors ? 0.5 : 1);
  EighResult<Scalar> result;
  // Inverse iteration needs accurate values, whatever the tolerance.
  result.eigenvalues =
      durbin_eigenvalues(t, range.first, range.last, vectors ? 0 : context.options().tol, context);
  if (vectors) {
    context.begin_stage(1);
    result.eigenvectors = ToeplitzEigenvectors(t, result.eigenvalues, context).solve();
  }
  // The brackets are the whole error.
  result.info = conclude(result.eigenvalues, 0, t.scale(), t.size(), context);
  return result;
}

// All eigenvalues of the scaled matrix, by a chase or the Cauchy route.
template <class Structured>
Vector<double> spectrum_by(Method method, const Structured& a, Context& context) {
  if constexpr (has_series<Structured>) {
    if (method == Method::cauchy) return cauchy_eigenvalues(a, context);
  }
  const Tridiagonal<double> k = reduce_by_chase(a, method, context);
  return tridiagonal_eigenvalues(k.diagonal(), k.offdiagonal(), context);
}

template <class Structured, class Scalar = typename Structured::Scalar>
EighResult<Scalar> values_only_eigh(const Structured& a, Method method, const Subset& subset,
                                    Context& context) {
  require(!context.options().vectors, "this method gives no eigenvectors; call eigvalsh");
  const double scale = Access::scale(a);
  Vector<double> values = spectrum_by(method, a, context);
  const double norm = values.cwiseAbs().maxCoeff();
  EighResult<Scalar> result =
      select_pairs<Scalar>({.values = std::move(values), .vectors = {}}, 0, subset, scale);
  result.info = conclude(result.eigenvalues, norm, scale, a.rows(), context);
  return result;
}

}  // namespace detail

// The eigenvalues in a subset, ascending, and their vectors.
template <class Structured, class Scalar = typename Structured::Scalar>
EighResult<Scalar> eigh(const Structured& a, const Subset& subset = {},
                        const Options& options = {}) {
  detail::require(a.is_hermitian(), "eigh needs a Hermitian matrix");
  detail::require_valid(subset, a.rows());
  detail::Context context(options);
  const Method method = options.method == Method::automatic
                            ? detail::choose_hermitian_method(a, subset, options.vectors)
                            : options.method;
  context.info().method = method;
  if (detail::is_chase(method) || method == Method::cauchy) {
    return detail::values_only_eigh(a, method, subset, context);
  }
  if constexpr (detail::is_toeplitz<Structured>) {
    if (method == Method::durbin) return detail::durbin_eigh<Scalar>(a, subset, context);
  }
  if (method != Method::lanczos) detail::refuse_method();
  return detail::lanczos_eigh(a, subset, context);
}

template <class Structured>
Vector<double> eigvalsh(const Structured& a, const Subset& subset = {}, Options options = {}) {
  options.vectors = false;
  return eigh(a, subset, options).eigenvalues;
}

// How many eigenvalues are less than each shift: by Durbin's recursion for a Toeplitz matrix, and
// from all the eigenvalues for any other matrix or method.
template <class Structured, class Scalar = typename Structured::Scalar>
std::vector<Index> count_eigenvalues(const Structured& a, const Vector<double>& below,
                                     const Options& options = {}) {
  detail::require(a.is_hermitian(), "count_eigenvalues needs a Hermitian matrix");
  detail::require(!below.hasNaN(), "below has a NaN");
  if constexpr (detail::is_toeplitz<Structured>) {
    if (options.method == Method::automatic || options.method == Method::durbin) {
      detail::Context context(options);
      detail::ShiftedToeplitz<Scalar> t(a, context);
      std::vector<Index> counts = detail::count_below(t, detail::divided(below, t.scale()),
                                                      detail::Ties::excluded, context);
      context.finish();
      return counts;
    }
  }
  const Vector<double> values = eigvalsh(a, {}, options);
  // Rounding should not count an eigenvalue that equals the shift.
  const double margin = detail::rounding_error(a.rows()) * values.cwiseAbs().maxCoeff();
  std::vector<Index> counts;
  for (const double shift : below) {
    counts.push_back((values.array() < shift - margin).count());
  }
  return counts;
}

template <class Structured, class = typename Structured::Scalar>
Index count_eigenvalues(const Structured& a, double below, const Options& options = {}) {
  return count_eigenvalues(a, Vector<double>::Constant(1, below).eval(), options).front();
}

// These two let a caller name the scalar.
template <RealOrComplex Scalar>
std::vector<Index> count_eigenvalues(const std::type_identity_t<Toeplitz<Scalar>>& a,
                                     const Vector<double>& below, const Options& options = {}) {
  return count_eigenvalues(a, below, options);
}
template <RealOrComplex Scalar>
Index count_eigenvalues(const std::type_identity_t<Toeplitz<Scalar>>& a, double below,
                        const Options& options = {}) {
  return count_eigenvalues(a, below, options);
}

}  // namespace isodiag
