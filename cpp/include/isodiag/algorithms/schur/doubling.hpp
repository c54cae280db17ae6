// The predictor and the determinant of a definite Toeplitz matrix in O(n log^2 n) operations
// (Ammar and Gragg, "Superfast Solution of Real Positive Definite Toeplitz Systems").
//
// K of the steps in rotations.hpp need only K entries of the generator, and take the predictor to
// p a + q z b, where p and q have K coefficients. The steps of the first half of a generator carry
// the second half along by FFT, and the two transfers then multiply.
//
// An FFT's error is relative to the largest value of the transfer, which for an ill-conditioned
// matrix can swamp the result. So a transfer grows only while it stays small on the unit circle.
// It is then applied to the whole generator, and the doubling starts again.
#pragma once

#include <algorithm>
#include <array>
#include <atomic>
#include <cmath>
#include <map>
#include <optional>
#include <utility>

#include "isodiag/algorithms/schur/levinson.hpp"
#include "isodiag/algorithms/schur/rotations.hpp"
#include "isodiag/core/context.hpp"
#include "isodiag/core/double_double.hpp"
#include "isodiag/core/scalars.hpp"
#include "isodiag/kernels/fft/polynomials.hpp"

namespace isodiag::detail {

// T a = error e_0, for the matrix divided by its diagonal entry.
template <class Scalar>
struct Predictor {
  Vector<Scalar> a;
  double error;
  double log_determinant;
};

template <class Scalar>
class SchurDoubling {
  using Transform = PolynomialTransform<Scalar>;
  using Values = typename Transform::Values;

 public:
  // Up to this length, single steps are quicker.
  static constexpr Index longest_direct = 640;

  explicit SchurDoubling(Context& context) : context_(&context) {}

  // Nothing if the matrix with this first column is neither positive nor negative definite.
  std::optional<Predictor<Scalar>> solve(const Vector<Scalar>& column) {
    const Index total = column.size() - 1;
    if (std::real(column[0]) == 0) return {};
    const Vector<Scalar> unit = (column / std::real(column[0])).unaryExpr([](Scalar x) {
      return abs2(x) < 0x1p-400 ? Scalar(0) : x;
    });
    squares_.resize(total);
    if (total <= longest_direct) {
      if (auto a = durbin_predictor(unit, squares_.data())) return concluded(*std::move(a));
    }
    Generator generator{.u = unit.head(total), .v = unit.tail(total)};
    Vector<Scalar> a = Vector<Scalar>::Ones(1);
    for (Index done = 0; done < total; done = a.size() - 1) {
      const Index left = total - done;
      const bool is_direct = left <= longest_direct;
      const auto transfer = is_direct ? std::nullopt : longest_transfer(generator, left, done);
      if (transfer) {
        a = extended(a, *transfer);
        if (transfer->steps() < left) generator = carried(generator, left, *transfer).first;
      } else if (!step_singly(generator, a, is_direct ? left : leaf_length)) {
        return {};
      }
    }
    return concluded(std::move(a));
  }

 private:
  static constexpr Index leaf_length = 160;
  static constexpr double largest_transfer = 100;

  struct Generator {
    Vector<Scalar> u;
    Vector<Scalar> v;
  };
  struct Transfer {
    Vector<Scalar> p;
    Vector<Scalar> q;
    double shrinkage;  // Of the prediction error; on the unit circle it is |p|^2 - |q|^2.

    [[nodiscard]] Index steps() const { return p.size(); }
    [[nodiscard]] double allowed_square() const { return abs2(largest_transfer) * shrinkage; }
  };
  struct TransferValues {
    Values p;
    Values q;
  };

  const Transform& transform_for(Index length) {
    const auto known = transforms_.lower_bound(length);
    if (known != transforms_.end() && known->first <= length + length / 4 + 1) return known->second;
    Transform fresh(length, *context_);
    return transforms_.emplace(fresh.capacity(), std::move(fresh)).first->second;
  }

  Values loaded(const Transform& transform, const Vector<Scalar>& x) {
    return transform.loaded(x.data(), x.size(), *context_);
  }

  bool step_singly(Generator& generator, Vector<Scalar>& a, Index steps) {
    const Index length = generator.u.size();
    PolynomialPair<Scalar> pair(a.size(), steps);
    pair.front.head(a.size()) = a;
    pair.back.tail(a.size()) = a.reverse().conjugate();
    if (!take_schur_steps(generator.u.data(), generator.v.data(), length, pair,
                          &squares_[a.size() - 1], *context_)) {
      return false;
    }
    a = std::move(pair.front);
    generator = {.u = generator.u.head(length - steps), .v = generator.v.tail(length - steps)};
    return true;
  }

  // That of as many of these steps as keep it small. `done` steps came before them.
  std::optional<Transfer> longest_transfer(const Generator& generator, Index steps, Index done) {
    if (steps <= leaf_length) return leaf_transfer(generator, steps, done);
    const Index half = steps / 2;
    std::optional<Transfer> first = longest_transfer(generator, half, done);
    if (!first || first->steps() < half) return first;
    auto [rest, values] = carried(generator, steps, *first);
    const std::optional<Transfer> second = longest_transfer(rest, steps - half, done + half);
    if (!second) return first;
    std::optional<Transfer> both = joined(*first, values, *second, transform_for(steps));
    return both ? std::move(both) : std::move(first);
  }

  std::optional<Transfer> leaf_transfer(const Generator& generator, Index steps, Index done) {
    Generator own{.u = generator.u.head(steps), .v = generator.v.head(steps)};
    PolynomialPair<Scalar> pair(0, steps);
    pair.front[0] = 1;
    if (!take_schur_steps(own.u.data(), own.v.data(), steps, pair, &squares_[done], *context_))
      return {};
    context_->advance(done + steps, squares_.size());
    Transfer transfer{.p = std::move(pair.front),
                      .q = pair.back.reverse().conjugate(),
                      .shrinkage = (1 - squares_.segment(done, steps).array()).prod()};
    const double bound = transfer.p.cwiseAbs2().cwiseSqrt().sum();
    if (!(abs2(bound) <= transfer.allowed_square())) return {};
    return transfer;
  }

  // What is left of the first `length` entries after a transfer, and the values of that.
  std::pair<Generator, TransferValues> carried(const Generator& generator, Index length,
                                               const Transfer& transfer) {
    const Transform& transform = transform_for(length);
    Values p = loaded(transform, transfer.p);
    Values q = loaded(transform, transfer.q);
    Values u = transform.loaded(generator.u.data(), length, *context_);
    Values v = transform.loaded(generator.v.data(), length, *context_);
    transform.combine(std::array{&p, &q, &u, &v}, std::array{&u, &v}, *context_, [&](Index i) {
      const LanePoint next = p[i] * v[i] + q[i] * u[i];
      u[i] = conjugated(q[i]) * v[i] + conjugated(p[i]) * u[i];
      v[i] = next;
    });
    const Index left = length - transfer.steps();
    return {Generator{.u = transform.stored(u, left, *context_),
                      .v = transform.stored(v, length, *context_).tail(left)},
            TransferValues{.p = std::move(p), .q = std::move(q)}};
  }

  // One after the other, unless that is too large. `values` are those of the first.
  std::optional<Transfer> joined(const Transfer& first, const TransferValues& values,
                                 const Transfer& second, const Transform& transform) {
    const Index steps = first.steps() + second.steps();
    Vector<Scalar> shifted(steps);
    shifted.head(first.steps()).setZero();
    shifted.tail(second.steps()) = second.q;
    Values p = loaded(transform, second.p);
    Values q = loaded(transform, shifted);
    Transfer both{.p = {}, .q = {}, .shrinkage = first.shrinkage * second.shrinkage};
    const Lanes allowed(both.allowed_square());
    std::atomic<bool> is_large = false;
    transform.combine(std::array{&p, &q}, std::array{&p, &q}, *context_, [&](Index i) {
      const LanePoint next = p[i] * values.p[i] + q[i] * conjugated(values.q[i]);
      q[i] = p[i] * values.q[i] + q[i] * conjugated(values.p[i]);
      p[i] = next;
      if (xsimd::any(next.real * next.real + next.imag * next.imag > allowed)) is_large = true;
    });
    if (is_large) return {};
    both.p = transform.stored(p, steps, *context_);
    both.q = transform.stored(q, steps, *context_);
    return both;
  }

  // p a + q z b
  Vector<Scalar> extended(const Vector<Scalar>& a, const Transfer& transfer) {
    const Index size = a.size() + transfer.steps();
    Vector<Scalar> shifted = Vector<Scalar>::Zero(size);
    if (a.size() == 1) {
      shifted.tail(size - 1) = transfer.q;
      shifted.head(size - 1) += transfer.p;
      return shifted;
    }
    shifted.segment(1, a.size()) = a.reverse().conjugate();
    const Transform& transform = transform_for(size);
    Values p = loaded(transform, transfer.p);
    Values q = loaded(transform, transfer.q);
    Values front = loaded(transform, a);
    Values back = loaded(transform, shifted);
    transform.combine(std::array{&p, &q, &front, &back}, std::array{&p}, *context_,
                      [&](Index i) { p[i] = p[i] * front[i] + q[i] * back[i]; });
    return transform.stored(p, size, *context_);
  }

  // From the reflection coefficients. The pivots themselves would gather every step's rounding.
  Predictor<Scalar> concluded(Vector<Scalar> a) const {
    Wide log_error;
    Wide log_determinant;
    for (const double square : squares_) {
      log_error =
          log_error + Wide(square < 1e-8 ? -square * (1 + square / 2) : std::log1p(-square));
      log_determinant = log_determinant + log_error;
    }
    return {.a = std::move(a),
            .error = std::exp(log_error.rounded()),
            .log_determinant = log_determinant.rounded()};
  }

  Context* context_;
  Vector<double> squares_;
  std::map<Index, Transform> transforms_;  // By their capacity.
};

}  // namespace isodiag::detail
