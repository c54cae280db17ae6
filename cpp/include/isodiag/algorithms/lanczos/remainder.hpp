// What is left of A = B + F G^H without some of its singular triplets: (I - U U^H) A (I - V V^H).
//
// Errors in U and V enter only to second order. Where F G^H holds the large, smooth part of A, no
// product has the rounding error of that part either. So the remainder of a series on a large
// offset is known as well as the data are, far below the rounding level of A's norm.
#pragma once

#include <array>
#include <utility>

#include "isodiag/core/context.hpp"
#include "isodiag/core/scalars.hpp"
#include "isodiag/kernels/dense/projection.hpp"
#include "isodiag/kernels/product/operator.hpp"

namespace isodiag::detail {

// Two tall matrices: that of the left side, then that of the right.
template <class Scalar>
using Sides = std::array<Matrix<Scalar>, 2>;

// The matrices must outlive it.
template <class Scalar>
Operator<Scalar> remainder_of(Operator<Scalar> b, const Sides<Scalar>& factors,
                              const Sides<Scalar>& known) {
  const Index rows = b.rows();
  const Index cols = b.cols();
  const double scale = b.scale();
  return {rows, cols, scale,
          [b = std::move(b), &factors, &known, work = Vector<Scalar>(rows + cols)](
              Action action, const Scalar* x, Scalar* y, double factor, Context& context) mutable {
            const int to = action.transpose ? 1 : 0;
            const int from = 1 - to;
            auto input = work.head(known[from].rows());
            Eigen::Map<Vector<Scalar>> output(y, known[to].rows());
            input = Eigen::Map<const Vector<Scalar>>(x, input.size());
            if (action.conjugate_input != action.transpose) input = input.conjugate();
            project_out<Scalar>(known[from], input, context);
            b.apply(action.transpose ? adjoint : plain, input.data(), y, context, factor);
            --context.info().products;  // The outer operator has counted it.
            Matrix<Scalar> weights = inner_products<Scalar>(factors[from], input, context);
            weights *= -factor / b.scale();
            subtract_combinations<Scalar>(output, factors[to], weights, context);
            project_out<Scalar>(known[to], output, context);
            if (action.conjugate_output != action.transpose) output = output.conjugate();
          }};
}

}  // namespace isodiag::detail
