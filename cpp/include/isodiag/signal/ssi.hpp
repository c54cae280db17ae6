// Covariance-driven stochastic subspace identification, as in Peeters and De Roeck's work: the
// modes of a system from its outputs alone, when its input is broadband noise.
#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <stdexcept>
#include <utility>
#include <vector>

#include "isodiag/signal/choosing/states.hpp"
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
  for (Index i = 0; i < before.frequencies.size(); ++i) {
    const auto is_near = [&](const Vector<double>& own, const Vector<double>& other, double limit) {
      return std::abs(own[j] - other[i]) <= limit * std::abs(own[j]);
    };
    if (is_near(now.frequencies, before.frequencies, limits.frequency) &&
        is_near(now.damping_ratios, before.damping_ratios, limits.damping) &&
        shape_distance(now, j, before, i) <= limits.shape) {
      return true;
    }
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
    Modes now = modes_of(factors.transition(values, order, session), c, dt, session);
    for (Index j = 0; j < now.frequencies.size(); ++j) {
      table.push_back({order, now.frequencies[j], now.damping_ratios[j],
                       now.damping_ratios[j] > 0 && has_partner(now, j, before, limits)});
    }
    before = std::exchange(last, std::move(now));
  }
  return table;
}

// The models of all orders up to one, from (2 rows, channels, channels) covariances.
template <class Scalar>
struct CovarianceModels {
  CovarianceModels(const Vector<Scalar>& covariances, Index channels, Index order, Session& session)
      : balanced(&covariances[channels * channels],
                 {covariances.size() / channels / channels - 1, channels, channels},
                 covariances.size() / (2 * channels * channels), order, session),
        c(scaled_columns<Scalar>(balanced.u.topRows(channels), balanced.roots)) {
    Matrix<Scalar> basis = balanced.u.topRows(balanced.u.rows() - channels);
    factors.triangle = factor_qr(basis, session.context);
    factors.shifted =
        inner_matrix<Scalar>(basis, balanced.u.bottomRows(basis.rows()), session.context);
  }

  BalancedFactors<Scalar> balanced;
  Matrix<Scalar> c;
  ShiftFactors<Scalar> factors;
};

// Those of at least this order, and well beyond the states that so many samples clearly show.
template <class Scalar>
struct GenerousModels {
  GenerousModels(const Vector<Scalar>& covariances, Index channels, Index samples, Index least,
                 Session& session)
      : most(
            std::min(covariances.size() / (2 * channels) - channels, std::max(least, most_chosen))),
        models(covariances, channels, std::min(std::max<Index>(least, 32), most), session),
        strengths(measured(covariances, samples, session)) {
    while (models.balanced.found.S.size() < std::min(3 * clear / 2 + 12, most)) {
      models = {covariances, channels, std::min(2 * clear + 12, most), session};
      strengths = measured(covariances, samples, session);
    }
  }

  // The first from the clear states on whose model is stable, if one is near.
  Index stable_order(Session& session) const {
    for (Index n = clear; n <= std::min(clear + 8, models.c.cols()); ++n)
      if (are_stable(
              poles_of(models.factors.transition(models.balanced.found.S, n, session), session)))
        return n;
    return clear;
  }

  Index most;
  Index clear = 0;
  CovarianceModels<Scalar> models;
  StateStrengths strengths;

 private:
  StateStrengths measured(const Vector<Scalar>& covariances, Index samples, Session& session) {
    const Triplets<Scalar> all(models.balanced.frame, models.balanced.found);
    StateStrengths found(covariances, samples, all.first(models.c.cols()), session.context);
    clear = clear_states(found.of_each());
    return found;
  }
};

// The physical modes within a model of this order.
template <class Scalar>
std::vector<signal::Mode> modes_of_covariances(const Vector<Scalar>& covariances, Index channels,
                                               Index samples, Index order, double dt,
                                               double max_damping, Session& session) {
  const GenerousModels<Scalar> all(covariances, channels, samples, order, session);
  ModeTracks tracks(std::min(all.clear, order), all.models.c.cols(), [&](Index n) {
    return modes_of(all.models.factors.transition(all.models.balanced.found.S, n, session),
                    all.models.c, dt, session);
  });
  // A weak mode may show only at orders that have taken up the noise of the strong ones.
  const Index searched = order >= all.clear && all.clear > 0 ? std::ssize(tracks.orders) : 1;
  for (Index place = 0; place < searched; ++place) {
    const Modes& modes = tracks.orders[place];
    const Matrix<Complex> left = transpose_of<Complex>(
        solved(modes.vectors, identity<Complex>(modes.vectors.rows()), session.context));
    for (Index j = 0; j < modes.frequencies.size(); ++j) {
      const Index pole = modes.poles[j];
      if (all.strengths.of(modes.vectors.col(pole), left.col(pole)) > (place == 0 ? 0.7 : 1.2))
        tracks.propose(place, j);
    }
  }
  return tracks.confirmed(max_damping);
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
