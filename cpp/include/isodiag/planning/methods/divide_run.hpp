// The answers of divide and conquer.
#pragma once

#include <numeric>
#include <utility>

#include "isodiag/algorithms/divide/eigenvectors.hpp"
#include "isodiag/algorithms/divide/spectrum.hpp"
#include "isodiag/kernels/dense/ordering.hpp"
#include "isodiag/planning/methods/divide.hpp"
#include "isodiag/planning/methods/orientation.hpp"

namespace isodiag::detail {

template <class Scalar>
DivideTask task_of(const AnyMatrix<Scalar>& a, const Job& job, Context& context) {
  const double norm = hermitian_norm(a, job.has_halves() ? job.reach : job.long_side, context);
  return divide_task(job.long_side, norm, job.tol, job.vectors);
}

template <class Scalar>
std::optional<Index> DivideMethod<Scalar>::corner_rank(const AnyMatrix<Scalar>& a, const Job& job,
                                                       Context& context) {
  const auto corner = corner_of(scaled_real_column(a), task_of(a, job, context), context);
  return corner ? std::optional(corner->pairs.values.size()) : std::nullopt;
}

template <class Scalar>
ImplicitSpectrum DivideMethod<Scalar>::diagonalize(const AnyMatrix<Scalar>& a, const Job& job,
                                                   Context& context) {
  return divide_and_conquer(a, task_of(a, job, context), context);
}

template <class Scalar>
void DivideMethod<Scalar>::multiply(const ImplicitSpectrum& q, bool inverse, MatrixRef<Scalar> x,
                                    Context& context) {
  multiply_in_range<Scalar>(q, inverse, x, context);
}

// That of the time which goes to the eigenvalues.
inline double share_of_values(const Job& job) {
  return job.vectors ? 1 / (1 + static_cast<double>(job.count) / 50) : 1;
}

template <class Scalar>
Eigenpairs<Scalar> DivideMethod<Scalar>::eigh(const AnyMatrix<Scalar>& a, const Job& job,
                                              Context& context) {
  context.begin_stage(share_of_values(job));
  const ImplicitSpectrum spectrum = diagonalize(a, job, context);
  if (!job.vectors) return whole_spectrum<Scalar>(spectrum.values);
  const auto [first, last] = positions_among(spectrum.values * a.scale(), job.subset);
  Order positions(last - first + 1);
  std::iota(positions.begin(), positions.end(), first);
  const Index count = std::ssize(positions);
  return {.values = spectrum.values.segment(first, count),
          .vectors = eigenvectors_at<Scalar>(spectrum, positions.data(), count, context),
          .first = first,
          .norm = spectrum.values.cwiseAbs().maxCoeff(),
          .is_cut = true};
}

template <class Scalar>
Eigenpairs<Scalar> DivideMethod<Scalar>::largest_pairs(const AnyMatrix<Scalar>& a, const Job& job,
                                                       Context& context) {
  context.begin_stage(share_of_values(job));
  const ImplicitSpectrum spectrum = diagonalize(a, job, context);
  Vector<double> values = spectrum.values;
  const Order positions = sort_by_modulus(values);
  Eigenpairs<Scalar> pairs{.values = values.head(job.count)};
  if (job.vectors)
    pairs.vectors = eigenvectors_at<Scalar>(spectrum, positions.data(), job.count, context);
  return pairs;
}

// The singular vectors of a Hermitian matrix are its eigenvectors, with the signs of their values.
template <class Scalar>
SVDResult<Scalar> DivideMethod<Scalar>::svd(const AnyMatrix<Scalar>& a, const Job& job,
                                            Context& context) {
  Eigenpairs<Scalar> pairs = largest_pairs(a, job, context);
  RowMajorMatrix<Scalar> vh = pairs.vectors.adjoint();
  for (Index i = 0; i < vh.rows(); ++i) {
    if (pairs.values[i] < 0) vh.row(i) *= -1;
  }
  return {
      .U = std::move(pairs.vectors), .S = pairs.values.cwiseAbs(), .Vh = std::move(vh), .info = {}};
}

// A matrix that is Hermitian and symmetric is real, and so are the vectors.
template <class Scalar>
TakagiResult DivideMethod<Scalar>::takagi(const AnyMatrix<Scalar>& a, const Job& job,
                                          Context& context) {
  Eigenpairs<Scalar> pairs = largest_pairs(a, job, context);
  return takagi_of(pairs.values, std::move(pairs.vectors));
}

#ifdef ISODIAG_INSTANTIATE_TUNED
template decltype(halved_eigenvalues<double>) halved_eigenvalues<double>;
#endif
ISODIAG_METHOD(DivideMethod);

}  // namespace isodiag::detail
