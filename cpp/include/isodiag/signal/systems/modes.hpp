// The modes of a state-space model, and which of them are physical.
//
// The candidates are those of the model that has just the clear states. Higher orders add poles
// that fit the noise, and may split a mode in two, so they confirm a candidate and refine it. They
// add one only if it stands out of the noise, and lies far from all others.
#pragma once

#include <algorithm>
#include <cmath>
#include <complex>
#include <functional>
#include <numbers>
#include <utility>
#include <vector>

#include "isodiag/kernels/dense/ordering.hpp"
#include "isodiag/signal/fitting/misfit.hpp"

namespace isodiag {
namespace signal {

struct Mode {
  double frequency;
  double damping_ratio;
  // Its largest entry is one.
  Vector<Complex> shape;
  // The share of the higher orders that have it too.
  double support;
};

}  // namespace signal

namespace detail {

// By ascending frequency.
struct Modes {
  Vector<double> frequencies;
  Vector<double> damping_ratios;
  Matrix<Complex> shapes;
  // The eigenvectors of all poles, and which of them each mode has.
  Matrix<Complex> vectors;
  std::vector<Index> poles;
};

// One for each conjugate pair of poles; for a complex model, for each pole.
template <class Scalar>
Modes modes_of(const Matrix<Scalar>& a, const Matrix<Scalar>& c, double dt, Session& session) {
  const Eigensystem pairs = eig_of(a, true, session);
  std::vector<Index> kept;
  for (Index j = 0; j < pairs.values.size(); ++j)
    if (is_complex<Scalar> ? pairs.values[j] != 0.0 : pairs.values[j].imag() > 0) kept.push_back(j);
  Vector<Complex> rates = gathered(pairs.values.data(), kept);
  for (Complex& rate : rates) rate = std::log(rate);
  const auto speed = [](Complex rate) {
    return rate.imag() < 0 ? -std::abs(rate) : std::abs(rate);
  };
  const Order order = sort_by(rates, speed);
  const Matrix<Complex> seen = converted<Complex>(matrix_of(c.data(), c.rows(), a.rows()));
  Modes modes{Vector<double>(rates.size()), Vector<double>(rates.size()),
              Matrix<Complex>(c.rows(), rates.size()), pairs.vectors, extents_along(kept, order)};
  for (Index j = 0; j < rates.size(); ++j) {
    modes.frequencies[j] = speed(rates[j]) / (2 * std::numbers::pi * dt);
    modes.damping_ratios[j] = rates[j] == 0.0 ? 0 : -rates[j].real() / std::abs(rates[j]);
    const Matrix<Complex> shape =
        product_of<Complex>(seen, pairs.vectors.col(modes.poles[j]), session.context);
    const Complex largest =
        *std::max_element(shape.data(), shape.data() + shape.size(),
                          [](Complex x, Complex y) { return std::abs(x) < std::abs(y); });
    for (Index i = 0; i < c.rows(); ++i)
      modes.shapes(i, j) = largest == 0.0 ? 0 : shape(i) == largest ? 1 : shape(i) / largest;
  }
  return modes;
}

// One less the modal assurance criterion of mode i of the first and mode j of the second.
inline double shape_distance(const Modes& one, Index i, const Modes& other, Index j) {
  const Index outputs = one.shapes.rows();
  Complex overlap = 0;
  for (Index c = 0; c < outputs; ++c) overlap += times_conj(one.shapes(c, i), other.shapes(c, j));
  const double squares =
      energy_of(&one.shapes(0, i), outputs) * energy_of(&other.shapes(0, j), outputs);
  return 1 - abs2(overlap) / std::max(squares, 1.0);
}

// Below one, they are the same mode. A pole is as uncertain as its peak is wide.
inline double mode_distance(const Modes& one, Index i, const Modes& other, Index j) {
  const double width = 0.01 + std::abs(one.damping_ratios[i]) / 4;
  return std::hypot(other.frequencies[j] / one.frequencies[i] - 1,
                    other.damping_ratios[j] - one.damping_ratios[i]) /
             width +
         shape_distance(one, i, other, j);
}

// The modes of the orders from `clear` to `last`, or of some of them.
class ModeTracks {
 public:
  ModeTracks(Index clear, Index last, const std::function<Modes(Index)>& modes_at) {
    constexpr Index most_orders = 32;
    for (Index order = clear; order <= last; order += 1 + (last - clear) / most_orders)
      orders.push_back(modes_at(order));
  }

  // Adds a mode of one of the orders to the candidates, unless it is a twin of an earlier one.
  void propose(Index place, Index mode) {
    for (const auto& [at, i] : candidates_)
      if (at < place && mode_distance(orders[at], i, orders[place], mode) < 2.5) return;
    candidates_.emplace_back(place, mode);
  }

  // The candidates that half of the orders have, with the medians of their estimates.
  [[nodiscard]] std::vector<signal::Mode> confirmed(double max_damping) const {
    require(max_damping >= 0, "max_damping must not be negative or NaN");
    std::vector<std::vector<Index>> unclaimed(orders.size());
    for (Index i = 0; i < std::ssize(orders); ++i)
      unclaimed[i] = first_numbers(orders[i].frequencies.size());
    std::vector<signal::Mode> modes;
    for (const auto& [at, i] : candidates_) {
      const signal::Mode mode = followed(orders[at], i, unclaimed);
      if (mode.support >= 0.5 && std::abs(mode.damping_ratio) <= max_damping)
        modes.insert(std::ranges::upper_bound(modes, mode.frequency, {}, &signal::Mode::frequency),
                     mode);
    }
    return modes;
  }

  std::vector<Modes> orders;

 private:
  // It claims the nearest mode of each order, if that is near enough.
  signal::Mode followed(const Modes& first, Index i,
                        std::vector<std::vector<Index>>& unclaimed) const {
    Vector<double> frequencies(std::ssize(orders));
    Vector<double> dampings(std::ssize(orders));
    Index count = 0;
    for (Index place = 0; place < std::ssize(orders); ++place) {
      const auto distance = [&](Index j) { return mode_distance(first, i, orders[place], j); };
      const auto nearest = std::ranges::min_element(unclaimed[place], {}, distance);
      if (nearest == unclaimed[place].end() || !(distance(*nearest) < 1)) continue;
      frequencies[count] = orders[place].frequencies[*nearest];
      dampings[count++] = orders[place].damping_ratios[*nearest];
      unclaimed[place].erase(nearest);
    }
    if (count == 0) return {};
    return {quantile_of(vector_of(frequencies.data(), count), 0.5),
            quantile_of(vector_of(dampings.data(), count), 0.5),
            vector_of(&first.shapes(0, i), first.shapes.rows()),
            static_cast<double>(count) / static_cast<double>(orders.size())};
  }

  std::vector<std::pair<Index, Index>> candidates_;
};

// The physical modes of a balanced model, whose leading blocks are the lower orders.
template <class Scalar>
std::vector<signal::Mode> balanced_modes(const Matrix<Scalar>& a, const Matrix<Scalar>& c,
                                         Index clear, double dt, double max_damping,
                                         Session& session) {
  ModeTracks tracks(std::min(clear, a.rows()), a.rows(), [&](Index order) {
    return modes_of<Scalar>(a.block(0, 0, order, order), c, dt, session);
  });
  for (Index j = 0; j < tracks.orders[0].frequencies.size(); ++j) tracks.propose(0, j);
  return tracks.confirmed(max_damping);
}

}  // namespace detail
}  // namespace isodiag
