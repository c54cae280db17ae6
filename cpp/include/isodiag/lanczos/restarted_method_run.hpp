// The answers of the restarted method.
#pragma once

#include <algorithm>
#include <cstdlib>
#include <utility>

#include "isodiag/lanczos/orientation.hpp"
#include "isodiag/lanczos/restarted_eigh.hpp"
#include "isodiag/lanczos/restarted_method.hpp"
#include "isodiag/lanczos/restarted_svd.hpp"
#include "isodiag/lanczos/takagi_from_svd.hpp"

namespace isodiag::detail {

template <class Scalar>
SVDResult<Scalar> RestartedMethod<Scalar>::triplets(Operator<Scalar> op, const Job& job,
                                                    double /*squares*/, Context& context) {
  return on_tall_form(std::move(op), [&](Operator<Scalar>& tall) {
    return restarted_svd(tall, job.count, context);
  });
}

template <class Scalar>
SVDResult<Scalar> RestartedMethod<Scalar>::svd(const AnyMatrix<Scalar>& a, const Job& job,
                                               Context& context) {
  return on_hankel_form(
      a, [&](const AnyMatrix<Scalar>& b) { return triplets(b.make_operator(), job, 0, context); });
}

template <class Scalar>
TakagiResult RestartedMethod<Scalar>::takagi(const AnyMatrix<Scalar>& a, const Job& job,
                                             Context& context) {
  Operator<Scalar> op = a.make_operator();
  SingularTriplets<Scalar> found = restarted_svd(op, job.count, context);
  Matrix<Complex> u = takagi_from_svd({.values = found.values,
                                       .left = as_complex(std::move(found.left)),
                                       .right = as_complex(std::move(found.right))},
                                      context);
  return {.S = std::move(found.values), .U = std::move(u), .info = {}};
}

template <class Scalar>
Eigenpairs<Scalar> RestartedMethod<Scalar>::eigh(const AnyMatrix<Scalar>& a, const Job& job,
                                                 Context& context) {
  Operator<Scalar> op = a.make_operator();
  const Index k = depth_of(job);
  Eigenpairs<Scalar> pairs = restarted_eigh(op, k > 0 ? 1 : -1, std::abs(k), context);
  pairs.first = k > 0 ? a.rows() - k : 0;
  return pairs;
}

ISODIAG_METHOD_WITHOUT_SIMD(RestartedMethod);

}  // namespace isodiag::detail
