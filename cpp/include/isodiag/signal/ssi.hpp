// Covariance-driven stochastic subspace identification, as in Peeters and De Roeck's work: the
// modes of a system from its outputs alone, when its input is broadband noise.
#pragma once

#include <algorithm>
#include <optional>
#include <stdexcept>
#include <utility>
#include <vector>

#include "isodiag/signal/covariance_models.hpp"
#include "isodiag/signal/fitting/covariances.hpp"

namespace isodiag {
namespace signal {

// x[t + 1] = A x[t] + w[t] and y[t] = C x[t] + v[t], with white w and v.
template <RealOrComplex Scalar>
struct SSIResult : StateSpace<Scalar> {
  // The covariance at a lag i above zero is C A^(i - 1) G.
  Matrix<Scalar> G;
  // The means of y[t + i] y[t]^H without those of the channels: (2 rows, channels, channels) in C
  // order.
  Vector<Scalar> covariances;
  Index samples = 0;
  detail::ShiftFactors<Scalar> factors;
  // C of the highest order that was examined.
  Matrix<Scalar> widest_c;

  [[nodiscard]] Index rows() const {
    return covariances.size() / (2 * this->C.rows() * this->C.rows());
  }

  // The physical modes, by ascending frequency.
  [[nodiscard]] std::vector<Mode> modes(double max_damping = 0.1,
                                        const Options& options = {}) const {
    return detail::in_session(options, [&](detail::Session& session) {
      return detail::modes_of_covariances(covariances, this->C.rows(), samples, this->order(),
                                          this->dt, max_damping, session);
    });
  }

  // The model of a lower order, from the same SVD.
  [[nodiscard]] SSIResult reduced(Index lower) const {
    detail::require(lower >= 1 && lower <= this->order(),
                    "the order must be from 1 to that of this model");
    detail::Session session({});
    SSIResult model = *this;
    model.A = factors.transition(this->singular_values, lower, session);
    model.C = model.widest_c = this->C.leftCols(lower);
    model.choice = detail::given_choice(lower);
    model.G = G.topRows(lower);
    model.warnings =
        detail::warnings_among({detail::instability_of(model.poles(), "lower the order")});
    return model;
  }

  // The modes of every order up to this one, and beyond if the data chose it, from the same SVD.
  [[nodiscard]] std::vector<OrderMode> stabilization(const ModeLimits& limits = {},
                                                     const Options& options = {}) const {
    return detail::in_session(options, [&](detail::Session& session) {
      return detail::stabilization(factors, this->singular_values, widest_c, this->dt, limits,
                                   session);
    });
  }
};

}  // namespace signal

namespace detail {

// Takes the means out of the channels, and returns what it has divided them by.
template <class Scalar>
double centre_at_order_one(Matrix<Scalar>& y) {
  const double size = size_of(y);
  for (Index i = 0; i < y.size(); ++i) y(i) /= size;
  for (Index c = 0; c < y.cols(); ++c) {
    // The second mean is the rounding of the first.
    for (int pass = 0; pass < 2; ++pass) {
      const Scalar mean = sum_of(&y(0, c), y.rows()) / static_cast<double>(y.rows());
      for (Index t = 0; t < y.rows(); ++t) y(t, c) -= mean;
    }
  }
  return size;
}

template <class Scalar>
Vector<Scalar> covariances_at_size(const Matrix<Scalar>& y, double size, Index lags,
                                   Session& session) {
  const Vector<Scalar> unit =
      covariances_of(y, lags, session.aim.report.part(0.5), session.context);
  const double largest = largest_modulus(unit);
  if (largest > 0 && !(largest * size * size > 1e-290 && largest * size * size < 1e290))
    throw std::overflow_error("the covariances of y leave the range of a double; scale it");
  return scaled(scaled(unit, size), size);
}

// They span the slowest mode and hold the order. More tell close modes apart, while the samples are
// enough for them.
template <class Scalar>
Index rows_for(const Matrix<Scalar>& y, std::optional<Index> order, Context& context) {
  const Index channels = y.cols();
  const Index ample = telling_rows(std::clamp<Index>(240 / channels, 20, 80), channels, y.rows());
  return std::min(y.rows() / 2, std::max({ample, ceil_div(order.value_or(8), channels) + 2,
                                          static_cast<Index>(slowest_period(y, context))}));
}

template <class Scalar>
signal::SSIResult<Scalar> ssi(Matrix<Scalar> y, std::optional<Index> order,
                              std::optional<Index> given_rows, Session& session) {
  const Index channels = y.cols();
  require(channels > 0 && y.rows() >= 4, "y needs a channel, and 4 samples");
  require(is_finite(y), "y has a NaN or an infinity");
  const double size = centre_at_order_one(y);
  const Index rows = given_rows ? *given_rows : rows_for(y, order, session.context);
  require(rows >= 2 && rows <= y.rows() / 2, "rows must be from 2 to half the samples");
  require(order.value_or(1) >= 1 && order.value_or(1) <= (rows - 1) * channels,
          "the order must be from 1 to (rows - 1) channels");
  signal::SSIResult<Scalar> model;
  model.samples = y.rows();
  model.covariances = covariances_at_size(std::exchange(y, {}), size, 2 * rows, session);
  session.aim.report = session.aim.report.part(1);
  const auto choose = [&] {
    GenerousModels<Scalar> all(model.covariances, channels, model.samples, 0, session);
    model.choice = {all.clear,
                    {},
                    all.strengths.of_each(),
                    all.models.balanced.found.S,
                    warning_at_most(all.clear, "order")};
    for (Index j = 1; j <= all.models.c.cols(); ++j) model.choice.candidates.push_back(j);
    if (model.choice.scores.empty()) {
      model.choice.candidates = {1};
      model.choice.scores = {0};
    }
    model.choice.count = all.stable_order(session);
    return std::move(all.models);
  };
  const auto [balanced, c, factors] =
      order ? CovarianceModels<Scalar>(model.covariances, channels, *order, session) : choose();
  const Index n = order ? c.cols() : model.choice.count;
  model.choice.count = n;
  model.factors = factors;
  model.widest_c = c;
  model.singular_values = balanced.found.S;
  model.info = balanced.found.info;
  model.A = factors.transition(model.singular_values, n, session);
  model.C = c.leftCols(n);
  model.G = scaled_rows(transpose_of<Scalar>(balanced.v.block(0, 0, channels, n)), balanced.roots);
  model.warnings = warnings_among(
      {order ? balanced.warning : model.choice.warning,
       instability_of(poles_of(model.A, session),
                      "lower the order, or trust only the settled modes that modes() returns")});
  return model;
}

}  // namespace detail

namespace signal {

// Each column of y is a channel. The Hankel matrix of their covariances has `rows` block rows and
// columns, which should span a period of the slowest mode. The data choose what is not given.
template <RealOrComplex Scalar>
SSIResult<Scalar> ssi(const Matrix<Scalar>& y, std::optional<Index> order = {},
                      std::optional<Index> rows = {}, double dt = 1, const Options& options = {}) {
  detail::check_interval(dt);
  SSIResult<Scalar> model = detail::in_session(
      options, [&](detail::Session& session) { return detail::ssi(y, order, rows, session); });
  model.dt = dt;
  return model;
}

}  // namespace signal
}  // namespace isodiag
