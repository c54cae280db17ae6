// A discrete-time state-space model from a block Hankel matrix, and its modes.
#pragma once

#include <algorithm>
#include <cmath>
#include <complex>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "isodiag/signal/arguments.hpp"
#include "isodiag/signal/choosing/components.hpp"
#include "isodiag/signal/systems/modes.hpp"

namespace isodiag {
namespace detail {

// By descending modulus.
template <class Scalar>
Vector<Complex> poles_of(const Matrix<Scalar>& a, Session& session) {
  Vector<Complex> poles = eig_of(a, false, session).values;
  sort_by_modulus(poles);
  return poles;
}

inline bool are_stable(const Vector<Complex>& poles) { return largest_modulus(poles) < 1 - 1e-13; }

inline std::string instability_of(const Vector<Complex>& poles, const char* advice) {
  if (are_stable(poles)) return {};
  return text("the model is unstable: its largest pole has the modulus ",
              written(std::abs(poles[0]), 6), "; unless the system is so too, ", advice);
}

// The leading triplets of a block Hankel matrix, as far as they exceed their error.
template <class Scalar>
struct BalancedFactors {
  // The blocks have this shape, and are in C order. Without an order, they choose it.
  BalancedFactors(const Scalar* blocks, const Extents& shape, Index rows,
                  std::optional<Index> given, Session& session)
      : frame(shape, {rows, shape[1], 1}) {
    require(given.value_or(0) <= frame.rank(),
            "the order exceeds the shorter side of the Hankel matrix");
    require(given || frame.short_side(0) > 1,
            "the data cannot choose an order with one block row or column; give the order");
    const Vector<Scalar> x = vector_of(blocks, frame.size());
    const double size = size_of(x);
    Components<Scalar> leading =
        at_size(given ? Components<Scalar>{next_triplets(divided(x, size), frame, {}, *given,
                                                         session.aim, session),
                                           given_choice(given)}
                      : leading_components(divided(x, size), given, frame, 0, session),
                size);
    found = std::move(leading.triplets);
    choice = std::move(leading.choice);
    if (!given) choice.warning = warning_at_most(choice.count, "order");
    const Index order = choice.count;
    const Triplets<Scalar> all(frame, found);
    const double share = allowed_error(std::max(frame.rows(), frame.cols()), session.aim.tol / 2);
    const Triplets<Scalar> kept = all.first(order > 0 ? all.count_above(share * found.S[0]) : 0);
    u = kept.u();
    v = kept.v();
    roots = kept.values();
    for (double& value : roots) value = std::sqrt(value);
    if (kept.count() == order) return;
    warning = text("order is ", order, ", but the Hankel matrix has the numerical rank ",
                   kept.count(), "; the model has only ", kept.count(), " states");
  }

  Frame frame;
  SVDResult<Scalar> found;
  signal::Choice choice;
  Matrix<Scalar> u;
  Matrix<Scalar> v;
  Vector<double> roots;  // Those of the values.
  std::string warning;
};

inline std::vector<std::string> warnings_among(std::vector<std::string> messages) {
  std::erase(messages, std::string());
  return messages;
}

}  // namespace detail

namespace signal {

// The state moves as x[t + 1] = A x[t] + ..., and is seen as C x[t] + ....
template <RealOrComplex Scalar>
struct StateSpace {
  Matrix<Scalar> A;
  Matrix<Scalar> C;
  double dt = 1;
  // The largest of the Hankel matrix, at least as many as the order.
  Vector<double> singular_values;
  Info info;
  // They report a lower order than was asked for, and a model that is unstable or misses its data.
  std::vector<std::string> warnings;
  Choice choice;

  [[nodiscard]] Index order() const { return A.rows(); }
  // The eigenvalues of A, by descending modulus.
  [[nodiscard]] Vector<Complex> poles() const {
    return detail::in_session(
        {}, [&](detail::Session& session) { return detail::poles_of(A, session); });
  }
  [[nodiscard]] bool is_stable() const { return detail::are_stable(poles()); }

  // Of the modes, by ascending undamped frequency. The largest entry of each shape is one.
  [[nodiscard]] Vector<double> frequencies() const { return all_modes().frequencies; }
  [[nodiscard]] Vector<double> damping_ratios() const { return all_modes().damping_ratios; }
  [[nodiscard]] Matrix<Complex> mode_shapes() const { return all_modes().shapes; }

 private:
  [[nodiscard]] detail::Modes all_modes() const {
    return detail::in_session(
        {}, [&](detail::Session& session) { return detail::modes_of(A, C, dt, session); });
  }
};

}  // namespace signal
}  // namespace isodiag
