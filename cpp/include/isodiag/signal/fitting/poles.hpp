// The poles of a signal subspace U, by ESPRIT in its least-squares form: the eigenvalues of the Z
// for which U Z without its last lag is nearest to U without its first. They are given as rates,
// their logarithms, with a column for each moving axis. A pole near one is never formed, since over
// N samples its rounding would cost N epsilon of a trend.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <complex>
#include <numbers>
#include <optional>
#include <utility>
#include <vector>

#include "isodiag/kernels/dense/ordering.hpp"
#include "isodiag/signal/trajectory/triplets.hpp"

namespace isodiag::detail {

// The least 1 - |last lag|^2 at which the normal equations serve.
inline constexpr double least_room = 1e-3;

// The rows of left vectors at their last lag along an axis.
template <class Scalar>
Matrix<Scalar> last_lag(const ConstMatrixRef<Scalar>& u, Extents window, Index axis) {
  const Extents whole = window;
  window[axis] = 1;
  return gathered_rows<Scalar>(
      u, places_of_part(whole, window, (whole[axis] - 1) * Along(whole, axis).inner));
}

// Z - I along an axis, from the differences of the rows. `first_steps` has those of the first
// vector, or is empty.
template <class Scalar>
Matrix<Scalar> shift_increment(const ConstMatrixRef<Scalar>& u, const Extents& window, Index axis,
                               const Matrix<Scalar>& first_steps, Session& session) {
  Context& context = session.context;
  Extents shorter = window;
  --shorter[axis];
  const Matrix<Scalar> before = gathered_rows<Scalar>(u, places_of_part(window, shorter));
  Matrix<Scalar> after =
      gathered_rows<Scalar>(u, places_of_part(window, shorter, Along(window, axis).inner));
  const Matrix<Scalar> last = last_lag<Scalar>(u, window, axis);
  if (!(1 - abs2(norm_of(last, session)) >= least_room)) {
    SVDResult<Scalar> svd = svd_of(before, session);
    const double cutoff = epsilon * static_cast<double>(std::max(before.rows(), before.cols()));
    return added(least_squares<Scalar>(svd, after, cutoff, context), -1,
                 identity<Scalar>(u.cols()));
  }
  Matrix<Scalar> steps = added(std::move(after), -1, before);
  std::copy_n(first_steps.data(), first_steps.size(), steps.data());
  // The vectors are orthonormal, so the normal equations follow from their last lag.
  return solved(added(identity<Scalar>(u.cols()), -1, gram_matrix<Scalar>(last, context)),
                inner_matrix<Scalar>(before, steps, context), context);
}

// The same for triplets of x. If they start with that of an offset, the rounding of its vector
// hides its steps; the data have them without the offset.
template <class Scalar>
Matrix<Scalar> shift_increment(const Vector<Scalar>& x, const Triplets<Scalar>& triplets,
                               Index axis, bool starts_with_offset, Session& session) {
  const Frame& frame = triplets.frame();
  Matrix<Scalar> first_steps;
  if (starts_with_offset) {
    Extents shape = frame.shape();
    Extents window = frame.window();
    --shape[axis];
    --window[axis];
    const auto from = [&](Index first) {
      return gathered(x.data(), places_of_part(frame.shape(), shape, first));
    };
    const Trajectory<Scalar> changes(difference(from(Along(shape, axis).inner), from(0)),
                                     {count_of(shape), shape, window});
    first_steps = scaled_columns(changes.times(antilinear, triplets.first(1).v(), session.context),
                                 triplets.values(), -1);
  }
  return shift_increment<Scalar>(triplets.u(), frame.window(), axis, first_steps, session);
}

// The logarithm of one plus the step.
inline Complex rate_of_step(Complex step) {
  // A pole at zero is an impulse, and so is one this small.
  const double growth = abs2(step) < 0.25 ? std::log1p(2 * step.real() + abs2(step)) / 2
                                          : std::log(std::max(std::abs(1.0 + step), 1e-100));
  return {growth, std::arg(1.0 + step)};
}

inline Matrix<Complex> rates_of_steps(Matrix<Complex> steps) {
  for (Index i = 0; i < steps.size(); ++i) steps(i) = rate_of_step(steps(i));
  return steps;
}

// A matrix [A, B; C, D] whose first columns are small, as those of a trend are. Its invariant
// subspace [I; Y] solves a Riccati equation, by iteration and then to their own rounding.
template <class Scalar>
struct Separation {
  Matrix<Scalar> y;
  Matrix<Scalar> slow;  // A + B Y
  Matrix<Scalar> fast;  // D - Y B
};

template <class Scalar>
std::optional<Separation<Scalar>> separate_first(const Matrix<Scalar>& m, Index first,
                                                 Context& context) {
  const Index rest = m.rows() - first;
  if (first == 0 || rest == 0) return {};
  const Matrix<Scalar> a = m.block(0, 0, first, first);
  const Matrix<Scalar> b = m.block(0, first, first, rest);
  const Matrix<Scalar> c = m.block(first, 0, rest, first);
  const Matrix<Scalar> d = m.block(first, first, rest, rest);
  const Matrix<Scalar> inverse = solved(d, identity<Scalar>(rest), context);
  const auto of = [&](const Matrix<Scalar>& left, const Matrix<Scalar>& right) {
    return product_of<Scalar>(left, right, context);
  };
  Matrix<Scalar> y = zeros<Scalar>(rest, first);
  for (int step = 0; step < 30; ++step) {
    const Matrix<Scalar> before = y;
    y = of(inverse, added(of(y, added(a, 1, of(b, y))), -1, c));
    if (!is_finite(y)) break;
    const double size = largest_part(y.data(), y.size());
    const Matrix<Scalar> change = added(before, -1, y);
    if (size <= 1 && largest_part(change.data(), change.size()) <= 16 * epsilon * size)
      return Separation<Scalar>{y, added(a, 1, of(b, y)), added(d, -1, of(y, b))};
  }
  return {};
}

template <class Scalar>
Matrix<Complex> graded_eigenvalues(const Matrix<Scalar>& m, Index trend, Session& session) {
  const auto of = [&](const Matrix<Scalar>& block) {
    return matrix_of(eig_of(block, false, session).values.data(), block.rows(), 1);
  };
  const auto apart = separate_first(m, trend, session.context);
  return apart ? stacked(of(apart->slow), of(apart->fast)) : of(m);
}

template <class Scalar>
Matrix<Complex> graded_eigenvectors(const Matrix<Scalar>& m, Index trend, Session& session) {
  Eigensystem all = eig_of(m, true, session);
  reorder_columns<Complex>(all.vectors, sort_by(all.values, [](Complex z) { return abs2(z); }));
  if (const auto apart = separate_first(m, trend, session.context)) {
    const Matrix<Complex> own = eig_of(apart->slow, true, session).vectors;
    const Matrix<Complex> slow =
        stacked(own, product_of<Complex>(converted<Complex>(apart->y), own, session.context));
    std::copy_n(slow.data(), slow.size(), all.vectors.data());
  }
  return std::move(all.vectors);
}

// Draws from a normal distribution. Noisy data give poles that depend on them a little, so they
// are fixed.
inline constexpr std::array mixture_weights{
    0.1257302210933933,   -0.1321048632913019,  0.6404226504432821,  0.10490011715303971,
    -0.535669373161111,   0.36159505490948474,  1.3040000451301372,  0.9470809631292422,
    -0.7037352358069926,  -1.2654214710460525,  -0.6232744625373522, 0.0413259793472436,
    -2.3250307746388343,  -0.21879166393254573, -1.2459109472530652, -0.7322673547034516,
    -0.5442589828573099,  -0.31630015636915454, 0.4116305363741328,  1.0425133694426776,
    -0.12853466294403426, 1.3664634705496859,   -0.6651946734866135, 0.3515100700930197};

// A row for each eigenvector that the matrices nearly share. A mixture has those vectors, and tells
// them apart even where one matrix has equal values.
template <class Scalar>
Matrix<Complex> paired_eigenvalues(const std::vector<Matrix<Scalar>>& increments, Index trend,
                                   Session& session) {
  constexpr Index mixtures = 6;
  Context& context = session.context;
  const Index k = increments[0].rows();
  Matrix<Complex> best;
  double least = forever;
  for (Index tried = 0, drawn = 0; tried < mixtures; ++tried) {
    Matrix<Scalar> mixture = zeros<Scalar>(k, k);
    for (const Matrix<Scalar>& increment : increments)
      mixture = added(mixture, mixture_weights[drawn++ % mixture_weights.size()], increment);
    const Matrix<Complex> vectors = graded_eigenvectors(mixture, trend, session);
    Matrix<Complex> values(k, std::ssize(increments));
    double misfit = 0;
    for (Index axis = 0; axis < values.cols(); ++axis) {
      Matrix<Complex> form = solved(
          vectors, product_of<Complex>(converted<Complex>(increments[axis]), vectors, context),
          context);
      for (Index j = 0; j < k; ++j) values(j, axis) = std::exchange(form(j, j), 0);
      // The pole of a real vector is real, and the sign of its rounding would decide its frequency.
      for (Index j = 0; j < k && !is_complex<Scalar>; ++j)
        if (vectors.col(j).imag().isZero(0)) values(j, axis).imag(0);
      misfit += energy_of(form);
    }
    if (misfit < least && is_finite(values)) {
      least = misfit;
      best = std::move(values);
    }
  }
  if (best.size() > 0) return best;
  throw ConvergenceError("the poles of the axes cannot be paired; remove any trend, or change k");
}

// Those of the shifts within the left vectors, which are triplets of x.
template <class Scalar>
Matrix<Complex> shift_rates(const Vector<Scalar>& x, const Triplets<Scalar>& triplets,
                            Session& session) {
  const Axes& axes = triplets.frame().moving;
  if (triplets.count() == 0) return zeros<Complex>(0, std::ssize(axes));
  const bool is_on_offset = has_offset(x, triplets.frame());
  std::vector<Matrix<Scalar>> increments;
  for (const Index axis : axes)
    increments.push_back(shift_increment(x, triplets, axis, is_on_offset, session));
  return rates_of_steps(axes.size() == 1
                            ? graded_eigenvalues(increments[0], triplets.trend(), session)
                            : paired_eigenvalues(increments, triplets.trend(), session));
}

// The rows by ascending frequency, along the first axis first, and then by ascending damping.
inline Order order_of(const Matrix<Complex>& rates) {
  std::vector<std::vector<double>> keys(rates.rows());
  for (Index j = 0; j < rates.rows(); ++j) {
    for (const Complex rate : rates.row(j))
      keys[j].push_back(rates.cols() > 1 ? std::nearbyint(1e9 * rate.imag()) : rate.imag());
    for (const Complex rate : rates.row(j)) keys[j].push_back(-rate.real());
  }
  Order order = first_numbers(rates.rows());
  std::ranges::sort(
      order, [&](Index a, Index b) { return keys[a] == keys[b] ? a < b : keys[a] < keys[b]; });
  return order;
}

// The rates with each group of m poles that nearly coincide spread round a small circle.
//
// Such a group stands for a polynomial times one exponential. Over the L samples that it lasts, a
// radius r reproduces that to (r L)^m, and rounding costs epsilon / (r L)^(m - 1).
inline Matrix<Complex> separated(Matrix<Complex> rates, Index length, Context& context) {
  Vector<Complex> poles(rates.size());
  for (Index j = 0; j < poles.size(); ++j) poles[j] = std::exp(rates(j));
  std::vector<Index> free = first_numbers(poles.size());
  for (Index m = poles.size(); m > 1; --m) {
    const double share = std::pow(epsilon, 1.0 / static_cast<double>(2 * m - 1));
    for (const Index seed : std::vector(free)) {
      if (std::ssize(free) < m) break;
      Vector<Complex> group = gathered(poles.data(), free);
      for (Complex& pole : group) pole -= poles[seed];
      const Order nearest = sort_by(group, [](Complex z) { return abs2(z); });
      const Complex offset = sum_of(group.data(), m) / static_cast<double>(m);
      const Complex centre = poles[seed] + offset;
      const double radius = share * std::max(std::abs(1 - std::abs(centre)), 1.0 / length);
      for (Complex& pole : group) pole -= offset;
      if (!(largest_modulus(group.data(), m) < radius)) continue;
      for (Index i = 0; i < m; ++i) {
        const double angle = std::numbers::pi * static_cast<double>(2 * i + 1 - m) / m;
        rates(std::exchange(free[nearest[i]], -1)) =
            rate_of_step(centre + std::polar(radius, angle) - 1.0);
      }
      std::erase(free, -1);
    }
    context.poll();
  }
  return rates;
}

}  // namespace isodiag::detail
