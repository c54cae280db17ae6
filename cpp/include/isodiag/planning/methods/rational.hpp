// The two reductions of a rational Toeplitz matrix as methods.
#pragma once

#include <optional>

#include "isodiag/planning/method.hpp"
#include "isodiag/planning/methods/chase.hpp"

namespace isodiag::detail {

template <class Scalar, Method Which>
struct RationalMethod : MethodBase {
  static constexpr bool is_blocked = Which == Method::quasiseparable;
  static constexpr Method method = Which;
  static constexpr const char* name = is_blocked ? "quasiseparable" : "givens-weight";

  static const char* objection(const Job& job) {
    return job.symbol_order ? chase_objection(job) : "needs a RationalToeplitz; use method='auto'";
  }

  static std::optional<Cost> cost(const Job& job, const Rates& rates) {
    const Index order = job.symbol_order.value_or(job.long_side);
    // The chase to a band is half as much work again as that of the band.
    return chase_cost(job, rates, order, 2.5, is_blocked ? 7 : 6);
  }

  static Eigenpairs<Scalar> eigh(const AnyMatrix<Scalar>& a, const Job& job, Context& context);
  static Tridiagonal<Scalar> reduce(const AnyMatrix<Scalar>& a, const Job& job,
                                    const Vector<Scalar>& start, Context& context);
};

template <class Scalar>
using QuasiseparableMethod = RationalMethod<Scalar, Method::quasiseparable>;
template <class Scalar>
using GivensWeightMethod = RationalMethod<Scalar, Method::givens_weight>;

}  // namespace isodiag::detail
