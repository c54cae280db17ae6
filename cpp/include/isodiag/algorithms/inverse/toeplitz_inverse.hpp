// The inverse of a Toeplitz matrix from two solutions, applied by six FFTs (Heinig and Rost,
// "Algebraic Methods for Toeplitz-like Matrices and Operators").
//
// Let T u = e_0, and T v = (any number, t_{1-n}, ..., t_{-1}). As polynomials,
//   T^-1 x = low(u (x - high(v x)) + v high(u x)),
// where `low` keeps the first n coefficients and `high` the next n.
#pragma once

#include <array>
#include <memory>

#include "isodiag/algorithms/inverse/factors.hpp"
#include "isodiag/core/context.hpp"
#include "isodiag/core/scalars.hpp"
#include "isodiag/kernels/fft/polynomials.hpp"

namespace isodiag::detail {

template <class Scalar>
class ToeplitzInverse {
  using Values = typename PolynomialTransform<Scalar>::Values;

 public:
  struct Scratch {
    Values first;
    Values second;
    Vector<Scalar> coefficients;
  };

  ToeplitzInverse(const Vector<Scalar>& u, Vector<Scalar> v, Context& context)
      : n_(u.size()), transform_(2 * n_, context) {
    // A multiple of u cancels in the formula, but not in its rounding.
    v -= u * (u.dot(v) / u.squaredNorm());
    norm_bound_ = sum_of_moduli(u) * (1 + 2 * sum_of_moduli(v));
    u_ = transform_.loaded(u.data(), n_, context);
    v_ = transform_.loaded(v.data(), n_, context);
    transform_.combine(std::array{&u_, &v_}, std::array<Values*, 0>{}, context, [](Index) {});
  }

  [[nodiscard]] double norm_bound() const { return norm_bound_; }
  [[nodiscard]] Scratch make_scratch() const {
    return {transform_.blank(), transform_.blank(), Vector<Scalar>(2 * n_)};
  }

  // x <- T^-1 x
  void apply(Vector<Scalar>& x, Scratch& scratch, Context& context) const {
    Values& first = scratch.first;
    Values& second = scratch.second;
    Vector<Scalar>& whole = scratch.coefficients;
    transform_.load(x.data(), n_, first, context);
    transform_.combine(std::array{&first}, std::array{&first, &second}, context, [&](Index i) {
      second[i] = u_[i] * first[i];
      first[i] = v_[i] * first[i];
    });
    transform_.store(first, whole.data(), 2 * n_, context);
    x -= whole.tail(n_);
    transform_.load(x.data(), n_, first, context);
    transform_.store(second, whole.data(), 2 * n_, context);
    transform_.load(whole.data() + n_, n_, second, context);
    transform_.combine(std::array{&first, &second}, std::array{&first}, context,
                       [&](Index i) { first[i] = u_[i] * first[i] + v_[i] * second[i]; });
    transform_.store(first, x.data(), n_, context);
  }

 private:
  static double sum_of_moduli(const Vector<Scalar>& x) {
    return x.real().cwiseAbs().sum() + (is_complex<Scalar> ? x.imag().cwiseAbs().sum() : 0);
  }

  Index n_;
  PolynomialTransform<Scalar> transform_;
  Values u_;
  Values v_;
  double norm_bound_ = 0;
};

// The inverse that it gives takes no transposes.
template <class Scalar>
Factors<Scalar> factors_of(std::shared_ptr<const ToeplitzInverse<Scalar>> inverse) {
  return {.make_inverse = [inverse] {
    auto scratch =
        std::make_shared<typename ToeplitzInverse<Scalar>::Scratch>(inverse->make_scratch());
    return [inverse, scratch](bool /*transpose*/, Vector<Scalar>& x, Context& context) {
      inverse->apply(x, *scratch, context);
    };
  }};
}

}  // namespace isodiag::detail
