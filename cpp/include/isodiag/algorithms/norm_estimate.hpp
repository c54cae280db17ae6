// The 2-norm of an operator from below, usually to within a fifth, by the power method.
#pragma once

#include <algorithm>
#include <array>

#include "isodiag/core/context.hpp"
#include "isodiag/core/scalars.hpp"
#include "isodiag/kernels/product/operator.hpp"

namespace isodiag::detail {

template <class Scalar>
double estimate_norm(Operator<Scalar>& op, Context& context, int products = 10) {
  std::array<Vector<Scalar>, 2> x{Vector<Scalar>(op.cols()), Vector<Scalar>(op.rows())};
  context.random().fill<Scalar>(x[0]);
  double norm = 0;
  for (int step = 0; step < products; ++step) {
    x[step % 2].normalize();
    op.apply(step % 2 == 0 ? plain : adjoint, x[step % 2].data(), x[1 - step % 2].data(), context);
    norm = std::max(norm, x[1 - step % 2].norm());
  }
  return norm;
}

}  // namespace isodiag::detail
