// Covariance-driven stochastic subspace identification, as in Peeters and De Roeck's work: the
// modes of a system from its outputs alone, when its input is broadband noise.
#pragma once

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <utility>
#include <vector>

#include "isodiag/signal/fitting/covariances.hpp"
#include "isodiag/signal/state_space.hpp"

namespace isodiag {
namespace signal {

// A mode of one order, in a stabilisation diagram.
struct OrderMode {
  Index order;
  double frequency;
  double damping_ratio;
  bool is_settled;
};

// A mode is settled if it is damped, and the model with two states fewer has one whose frequency
// and damping ratio are within these relative limits, and whose modal assurance criterion is within
// `shape` of one.
struct ModeLimits {
  double frequency = 0.01;
  double damping = 0.05;
  double shape = 0.02;
};

}  // namespace signal

namespace detail {

// With Q R the left vectors less their last block: R, and Q^H times those less their first. One
// such factorisation serves all orders, since its leading parts are theirs.
template <class Scalar>
struct ShiftFactors {
  Matrix<Scalar> triangle;
  Matrix<Scalar> shifted;

  // A of this order, for these singular values.
  Matrix<Scalar> transition(const Vector<double>& values, Index order, Session& session) const {
    const Matrix<Scalar> r = triangle.block(0, 0, order, order);
    const Matrix<Scalar> t = shifted.block(0, 0, order, order);
    Vector<double> roots(order);
    bool is_regular = true;
    for (Index i = 0; i < order; ++i) {
      roots[i] = std::sqrt(values[i]);
      is_regular = is_regular && std::abs(r(i, i)) > 1e-8;
    }
    const auto balanced = [&](Matrix<Scalar> a) {
      return scaled_rows(scaled_columns(std::move(a), roots), roots, -1);
    };
    if (is_regular) return balanced(solved(r, t, session.context));
    SVDResult<Scalar> svd = svd_of(r, session);
    return balanced(least_squares<Scalar>(svd, t, 1e-8, session.context));
  }
};

inline bool has_partner(const Modes& now, Index j, const Modes& before,
                        const signal::ModeLimits& limits) {
  const Index outputs = now.shapes.rows();
  for (Index i = 0; i < before.frequencies.size(); ++i) {
    const auto is_near = [&](const Vector<double>& own, const Vector<double>& other, double limit) {
      return std::abs(own[j] - other[i]) <= limit * std::abs(own[j]);
    };
    if (!is_near(now.frequencies, before.frequencies, limits.frequency) ||
        !is_near(now.damping_ratios, before.damping_ratios, limits.damping)) {
      continue;
    }
    Complex overlap = 0;
    for (Index c = 0; c < outputs; ++c)
      overlap += times_conj(now.shapes(c, j), before.shapes(c, i));
    const double squares =
        energy_of(&now.shapes(0, j), outputs) * energy_of(&before.shapes(0, i), outputs);
    if (1 - abs2(overlap) / std::max(squares, 1.0) <= limits.shape) return true;
  }
  return false;
}

template <class Scalar>
std::vector<signal::OrderMode> stabilization(const ShiftFactors<Scalar>& factors,
                                             const Vector<double>& values, const Matrix<Scalar>& c,
                                             double dt, const signal::ModeLimits& limits,
                                             Session& session) {
  require(limits.frequency >= 0 && limits.damping >= 0 && limits.shape >= 0,
          "the limits must not be negative or NaN");
  std::vector<signal::OrderMode> table;
  Modes before;
  Modes last;
  for (Index order = 1; order <= c.cols(); ++order) {
    Modes now = modes_of(factors.transition(values, order, session),
                         matrix_of(c.data(), c.rows(), order), dt, session);
    for (Index j = 0; j < now.frequencies.size(); ++j) {
      table.push_back({order, now.frequencies[j], now.damping_ratios[j],
                       now.damping_ratios[j] > 0 && has_partner(now, j, before, limits)});
    }
    before = std::exchange(last, std::move(now));
  }
  return table;
}

}  // namespace detail

namespace signal {

// x[t + 1] = A x[t] + w[t] and y[t] = C x[t] + v[t], with white w and v.
template <RealOrComplex Scalar>
struct SSIResult : StateSpace<Scalar> {
  // The covariance at a lag i above zero is C A^(i - 1) G.
  Matrix<Scalar> G;
  // The means of y[t + i] y[t]^H without those of the channels: (2 rows, channels, channels) in C
  // order.
  Vector<Scalar> covariances;
  detail::ShiftFactors<Scalar> factors;

  // The model of a lower order, from the same SVD.
  [[nodiscard]] SSIResult reduced(Index lower) const {
    detail::require(lower >= 1 && lower <= this->order(),
                    "the order must be from 1 to that of this model");
    detail::Session session({});
    SSIResult model = *this;
    model.A = factors.transition(this->singular_values, lower, session);
    model.C = this->C.leftCols(lower);
    model.G = G.topRows(lower);
    model.warnings =
        detail::warnings_among({detail::instability_of(model.poles(), "lower the order")});
    return model;
  }

  // The modes of every order up to this one, from the same SVD.
  [[nodiscard]] std::vector<OrderMode> stabilization(const ModeLimits& limits = {},
                                                     const Options& options = {}) const {
    return detail::in_session(options, [&](detail::Session& session) {
      return detail::stabilization(factors, this->singular_values, this->C, this->dt, limits,
                                   session);
    });
  }
};

}  // namespace signal

namespace detail {

// Those of the channels without their means.
template <class Scalar>
Vector<Scalar> centred_covariances(Matrix<Scalar> y, Index lags, Session& session) {
  const double size = size_of(y);
  for (Index i = 0; i < y.size(); ++i) y(i) /= size;
  for (Index c = 0; c < y.cols(); ++c) {
    // The second mean is the rounding of the first.
    for (int pass = 0; pass < 2; ++pass) {
      const Scalar mean = sum_of(&y(0, c), y.rows()) / static_cast<double>(y.rows());
      for (Index t = 0; t < y.rows(); ++t) y(t, c) -= mean;
    }
  }
  const Vector<Scalar> unit =
      covariances_of(y, lags, session.aim.report.part(0.5), session.context);
  const double largest = largest_modulus(unit);
  if (largest > 0 && !(largest * size * size > 1e-290 && largest * size * size < 1e290))
    throw std::overflow_error("the covariances of y leave the range of a double; scale it");
  return scaled(scaled(unit, size), size);
}

template <class Scalar>
signal::SSIResult<Scalar> ssi(Matrix<Scalar> y, Index order, Index rows, Session& session) {
  const Index channels = y.cols();
  require(channels > 0 && rows >= 2 && rows <= y.rows() / 2,
          "rows must be from 2 to half the samples");
  require(order >= 1 && order <= (rows - 1) * channels,
          "the order must be from 1 to (rows - 1) channels");
  require(is_finite(y), "y has a NaN or an infinity");
  signal::SSIResult<Scalar> model;
  model.covariances = centred_covariances(std::move(y), 2 * rows, session);
  session.aim.report = session.aim.report.part(1);
  const BalancedFactors<Scalar> balanced(&model.covariances[channels * channels],
                                         {2 * rows - 1, channels, channels}, rows, order, session);
  const Matrix<Scalar>& u = balanced.u;
  Matrix<Scalar> basis = u.topRows(u.rows() - channels);
  model.factors.triangle = factor_qr(basis, session.context);
  model.factors.shifted = inner_matrix<Scalar>(basis, u.bottomRows(basis.rows()), session.context);
  model.singular_values = balanced.found.S;
  model.info = balanced.found.info;
  model.A = model.factors.transition(model.singular_values, u.cols(), session);
  model.C = scaled_columns<Scalar>(u.topRows(channels), balanced.roots);
  model.G = scaled_rows(transpose_of<Scalar>(balanced.v.topRows(channels)), balanced.roots);
  model.warnings = warnings_among(
      {balanced.warning,
       instability_of(
           poles_of(model.A, session),
           "lower the order, or trust only the settled modes of its stabilisation diagram")});
  return model;
}

}  // namespace detail

namespace signal {

// Each column of y is a channel. The Hankel matrix of their covariances has `rows` block rows and
// columns, which should span a period of the slowest mode.
template <RealOrComplex Scalar>
SSIResult<Scalar> ssi(const Matrix<Scalar>& y, Index order, Index rows, double dt = 1,
                      const Options& options = {}) {
  detail::check_interval(dt);
  SSIResult<Scalar> model = detail::in_session(
      options, [&](detail::Session& session) { return detail::ssi(y, order, rows, session); });
  model.dt = dt;
  return model;
}

}  // namespace signal
}  // namespace isodiag
