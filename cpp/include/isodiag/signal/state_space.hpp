// A discrete-time state-space model from a block Hankel matrix, and its modes.
#pragma once

#include <algorithm>
#include <cmath>
#include <complex>
#include <numbers>
#include <string>
#include <utility>
#include <vector>

#include "isodiag/kernels/dense/ordering.hpp"
#include "isodiag/signal/arguments.hpp"
#include "isodiag/signal/trajectory/routes.hpp"

namespace isodiag {
namespace detail {

// By ascending frequency.
struct Modes {
  Vector<double> frequencies;
  Vector<double> damping_ratios;
  Matrix<Complex> shapes;
};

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
  const Matrix<Complex> seen = converted<Complex>(c);
  Modes modes{Vector<double>(rates.size()), Vector<double>(rates.size()),
              Matrix<Complex>(c.rows(), rates.size())};
  for (Index j = 0; j < rates.size(); ++j) {
    modes.frequencies[j] = speed(rates[j]) / (2 * std::numbers::pi * dt);
    modes.damping_ratios[j] = rates[j] == 0.0 ? 0 : -rates[j].real() / std::abs(rates[j]);
    const Matrix<Complex> shape =
        product_of<Complex>(seen, pairs.vectors.col(kept[order[j]]), session.context);
    const Complex largest =
        *std::max_element(shape.data(), shape.data() + shape.size(),
                          [](Complex x, Complex y) { return std::abs(x) < std::abs(y); });
    for (Index i = 0; i < c.rows(); ++i)
      modes.shapes(i, j) = largest == 0.0 ? 0 : shape(i) == largest ? 1 : shape(i) / largest;
  }
  return modes;
}

// The leading triplets of a block Hankel matrix, as far as they exceed their error.
template <class Scalar>
struct BalancedFactors {
  // The blocks have this shape, and are in C order.
  BalancedFactors(const Scalar* blocks, const Extents& shape, Index rows, Index order,
                  Session& session)
      : frame(shape, {rows, shape[1], 1}) {
    require(order >= 1 && order <= frame.rank(),
            "the order must be from 1 to the shorter side of the Hankel matrix");
    const Vector<Scalar> x = vector_of(blocks, frame.size());
    const double size = size_of(x);
    found = at_size(next_triplets(divided(x, size), frame, {}, order, session.aim, session), size);
    const Triplets<Scalar> all(frame, found);
    const double share = allowed_error(std::max(frame.rows(), frame.cols()), session.aim.tol / 2);
    const Triplets<Scalar> kept = all.first(all.count_above(share * found.S[0]));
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
  // The largest of the Hankel matrix, as many as the order that was asked for.
  Vector<double> singular_values;
  Info info;
  // They report a lower order than was asked for, and a model that is unstable or misses its data.
  std::vector<std::string> warnings;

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
