// Products with (A - shift)^-1, refined as often as their use needs.
#pragma once

#include <cmath>

#include "isodiag/algorithms/shifted/factorization.hpp"
#include "isodiag/algorithms/shifted/square_series.hpp"
#include "isodiag/core/context.hpp"
#include "isodiag/core/scalars.hpp"

namespace isodiag::detail {

// It belongs to one thread.
class ShiftedInverse {
 public:
  // For a Hankel matrix, the sign may also be -1. The shift is that times the one of the factors.
  ShiftedInverse(const SquareSeries& a, const ShiftedFactors& factors, Complex shift, double sign)
      : op_(a.make_operator()), solve_(factors()), shift_(shift), sign_(sign), norm_(a.norm()) {}

  // From now on, refines each solution as often as a trial needs to reach this backward error.
  // Returns the one that it reached.
  double aim_at(double wanted, Context& context) {
    Vector<Complex> b(op_.rows());
    context.random().fill<Complex>(b);
    refinements_ = 0;
    Vector<Complex> x = b;
    apply(x, context);
    for (double before = forever;; ++refinements_) {
      measure(b, x, context);
      const double error = residual_.norm() / ((norm_ + std::abs(shift_)) * x.norm());
      if (error <= wanted || refinements_ == 3 || !(error < before / 4)) return error;
      before = error;
      solve_(residual_, sign_, context);
      x += residual_;
    }
  }

  void apply(Vector<Complex>& x, Context& context) {
    if (refinements_ > 0) given_ = x;
    solve_(x, sign_, context);
    for (int step = 0; step < refinements_; ++step) {
      measure(given_, x, context);
      solve_(residual_, sign_, context);
      x += residual_;
    }
    context.poll();
  }

 private:
  void measure(const Vector<Complex>& b, const Vector<Complex>& x, Context& context) {
    residual_.resize(x.size());
    op_.apply(plain, x.data(), residual_.data(), context, op_.scale());
    residual_ = b - residual_ + shift_ * x;
  }

  Operator<Complex> op_;
  ShiftedSolve solve_;
  Complex shift_;
  double sign_;
  double norm_;
  int refinements_ = 0;
  Vector<Complex> given_;
  Vector<Complex> residual_;
};

}  // namespace isodiag::detail
