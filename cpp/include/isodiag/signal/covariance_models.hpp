// The state-space models of every order that a system's output covariances give, from one SVD, and
// their modes.
#pragma once

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "isodiag/signal/choosing/states.hpp"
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
}  // namespace isodiag
