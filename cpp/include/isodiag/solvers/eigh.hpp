// Eigenvalues and eigenvectors of a Hermitian matrix, and counts of its eigenvalues.
#pragma once

#include <algorithm>
#include <functional>
#include <type_traits>
#include <utility>
#include <variant>
#include <vector>

#include "isodiag/core/options.hpp"
#include "isodiag/kernels/dense/ordering.hpp"
#include "isodiag/kernels/fft/pocketfft.hpp"
#include "isodiag/solvers/call.hpp"
#include "isodiag/solvers/results.hpp"
#include "isodiag/solvers/subset.hpp"

namespace isodiag {
namespace detail {

// How many eigenvalues the nearest circulant matrix has in the interval.
template <class Scalar>
Index likely_count(const Toeplitz<Scalar>& a, ByValue interval) {
  const double scale = Access::scale(a);
  const Index n = a.rows();
  Vector<Complex> column = Vector<Complex>::Zero(fast_dft_length(n));
  for (Index k = 0; k < n; ++k) {
    column[k] =
        a(k, 0) / scale * (k == 0 ? 1 : 2 * static_cast<double>(n - k) / static_cast<double>(n));
  }
  Index inside = 0;
  for (const Complex value : dft(column)) {
    inside += interval.low < value.real() * scale && value.real() * scale <= interval.high ? 1 : 0;
  }
  return inside * n / column.size();
}

template <class Scalar>
Job hermitian_job(const AnyMatrix<Scalar>& a, const Subset& subset, const Options& options) {
  Job job = describe(a, Question::eigh, options);
  require(job.is_hermitian, "eigh needs a Hermitian matrix");
  require_valid(subset, a.rows());
  job.subset = subset;
  if (const auto* range = std::get_if<ByIndex>(&subset)) job.count = range->last - range->first + 1;
  const auto* interval = std::get_if<ByValue>(&subset);
  // For a small matrix, the estimate would cost more than a wrong choice.
  if (interval != nullptr && job.structure == Structure::toeplitz && a.rows() >= 256) {
    job.count = likely_count(*a.template as<Toeplitz>(), *interval);
  }
  if (interval != nullptr && job.structure == Structure::tridiagonal) {
    Context context({.workers = 1});
    job.counted = SturmMethod<Scalar>::positions(a, job, context);
    job.count = job.counted->last - job.counted->first + 1;
  }
  return job;
}

template <class Scalar>
EighResult<Scalar> answer_eigh(const AnyMatrix<Scalar>& a, const Job& job, int place,
                               Context& context) {
  auto pairs = with_method<Scalar, Eigenpairs<Scalar>>(place, [&]<class M>(M /*entry*/) {
    if constexpr (requires { M::eigh; }) return M::eigh(a, job, context);
  });
  if (!pairs.is_cut) {
    reorder_columns<Scalar>(pairs.vectors, sort_by(pairs.values, std::identity()));
    const ByIndex range = positions_among(pairs.values * a.scale(), job.subset);
    const Index count = range.last - range.first + 1;
    if (pairs.vectors.size() > 0 && count < pairs.values.size()) {
      pairs.vectors = Matrix<Scalar>(pairs.vectors.middleCols(range.first - pairs.first, count));
    }
    pairs.values = Vector<double>(pairs.values.segment(range.first - pairs.first, count));
  }
  const Info info = conclude(pairs.values, pairs.norm, a.scale(), job, place, context);
  return {.eigenvalues = std::move(pairs.values),
          .eigenvectors = std::move(pairs.vectors),
          .info = info};
}

template <class Scalar>
Job count_job(const AnyMatrix<Scalar>& a, const Vector<double>& below, const Options& options) {
  Job job = describe(a, Question::count, options);
  require(job.is_hermitian, "count_eigenvalues needs a Hermitian matrix");
  require(!below.hasNaN(), "below has a NaN");
  job.count = below.size();
  return job;
}

template <class Scalar>
std::vector<Index> answer_count(const AnyMatrix<Scalar>& a, const Vector<double>& below,
                                const Job& job, int place, Context& context) {
  if (!method_facts[place].answers_itself(Question::count)) {
    return counts_among(answer_eigh(a, job.whole_spectrum(), place, context).eigenvalues, below);
  }
  auto counts = with_method<Scalar, std::vector<Index>>(place, [&]<class M>(M /*entry*/) {
    if constexpr (requires { M::count; })
      return M::count(a, job, divided(below, a.scale()), context);
  });
  context.finish();
  return counts;
}

}  // namespace detail

// The eigenvalues in a subset, ascending, and their vectors.
template <class Structured, class Scalar = typename Structured::Scalar>
EighResult<Scalar> eigh(const Structured& a, const Subset& subset = {},
                        const Options& options = {}) {
  const detail::AnyMatrix<Scalar> any(a);
  return detail::run_plan(any, detail::hermitian_job(any, subset, options), options,
                          detail::answer_eigh<Scalar>);
}

template <class Structured>
Vector<double> eigvalsh(const Structured& a, const Subset& subset = {}, Options options = {}) {
  options.vectors = false;
  return eigh(a, subset, options).eigenvalues;
}

// How many eigenvalues are less than each shift.
template <class Structured, class Scalar = typename Structured::Scalar>
std::vector<Index> count_eigenvalues(const Structured& a, const Vector<double>& below,
                                     const Options& options = {}) {
  const detail::AnyMatrix<Scalar> any(a);
  return detail::run_plan(
      any, detail::count_job(any, below, options), options,
      [&](const auto& same, auto&... rest) { return detail::answer_count(same, below, rest...); });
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
