// The contract between matrices and iterative methods: a product with a vector.
#pragma once

#include <algorithm>
#include <functional>
#include <utility>

#include "isodiag/core/context.hpp"
#include "isodiag/core/scalars.hpp"

namespace isodiag::detail {

// Which product is wanted.
struct Action {
  bool transpose = false;
  bool conjugate_input = false;
  bool conjugate_output = false;
};

inline constexpr Action plain{};                              // A x
inline constexpr Action transposed{.transpose = true};        // A^T x
inline constexpr Action antilinear{.conjugate_input = true};  // A conj(x)
inline constexpr Action adjoint{
    .transpose = true, .conjugate_input = true, .conjugate_output = true};

// A matrix divided by `scale`, which brings its largest entry to order one. It owns scratch memory,
// so it belongs to one call; the matrix that made it must outlive it.
template <class Scalar>
class Operator {
 public:
  // Writes factor * (product with x) to y, which does not overlap x.
  using Product = std::function<void(Action, const Scalar* x, Scalar* y, double factor, Context&)>;

  Operator(Index rows, Index cols, double scale, Product product)
      : rows_(rows), cols_(cols), scale_(scale), product_(std::move(product)) {}

  [[nodiscard]] Index rows() const { return rows_; }
  [[nodiscard]] Index cols() const { return cols_; }
  [[nodiscard]] double scale() const { return scale_; }

  void apply(Action action, const Scalar* x, Scalar* y, Context& context, double factor = 1) {
    ++context.info().products;
    product_(action, x, y, factor, context);
  }

  // The operator of the conjugate transpose.
  Operator adjoint_operator() && {
    return {cols_, rows_, scale_,
            [product = std::move(product_)](Action action, const Scalar* x, Scalar* y,
                                            double factor, Context& context) {
              product({.transpose = !action.transpose,
                       .conjugate_input = !action.conjugate_input,
                       .conjugate_output = !action.conjugate_output},
                      x, y, factor, context);
            }};
  }

 private:
  Index rows_;
  Index cols_;
  double scale_;
  Product product_;
};

// The same operator for complex vectors, of which a real one takes the parts in turn.
inline Operator<Complex> complex_operator(Operator<Complex> op) { return op; }
inline Operator<Complex> complex_operator(const Operator<double>& real) {
  const Index size = std::max(real.rows(), real.cols());
  return {
      real.rows(), real.cols(), real.scale(),
      [op = real, in = Vector<double>(size), out = Vector<double>(size)](
          Action action, const Complex* x, Complex* y, double factor, Context& context) mutable {
        const Index given = action.transpose ? op.rows() : op.cols();
        const double sign = action.conjugate_input == action.conjugate_output ? 1 : -1;
        for (const Index part : {0, 1}) {
          for (Index i = 0; i < given; ++i) in[i] = part == 0 ? x[i].real() : x[i].imag();
          op.apply(action, in.data(), out.data(), context, part == 0 ? factor : sign * factor);
          for (Index i = 0; i < op.rows() + op.cols() - given; ++i)
            reinterpret_cast<double*>(y)[2 * i + part] = out[i];
        }
        context.info().products -= 2;
      }};
}

}  // namespace isodiag::detail
