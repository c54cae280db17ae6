// A band whose rows repeat with a period: a banded Toeplitz matrix, or a block one.
//
// At an eigenvalue, sort the roots of det(symbol(z) - value) by modulus. The eigenvector grows from
// block to block at a rate between the moduli of root number `lower` and the next. Scaling the
// matrix by that rate takes the exponential out of the value's condition number.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <vector>

#include "isodiag/algorithms/aberth/dual.hpp"
#include "isodiag/algorithms/aberth/roots.hpp"
#include "isodiag/core/scalars.hpp"
#include "isodiag/kernels/symbol/balance.hpp"

namespace isodiag::detail {

constexpr Index floor_div(Index a, Index b) { return (a >= 0 ? a : a - b + 1) / b; }

struct BandSymbol {
  // Entry (i, k) is that of row i, and of every period-th row after it, in column i + k - lower.
  Matrix<Complex> entries;
  Index lower = 0;

  [[nodiscard]] Index period() const { return entries.rows(); }
  [[nodiscard]] Index width() const { return entries.cols() - 1; }
  [[nodiscard]] Index upper() const { return width() - lower; }
  // How many blocks to the right of the diagonal an entry lies.
  [[nodiscard]] Index block_of(Index i, Index k) const {
    return floor_div(i + k - lower, period());
  }

  // Its column within that block.
  [[nodiscard]] Index site_of(Index i, Index k) const {
    return i + k - lower - block_of(i, k) * period();
  }

  // D^-1 A D, for D = diag(exp(rate i)).
  [[nodiscard]] BandSymbol scaled(double rate) const {
    BandSymbol result = *this;
    for (Index k = 0; k <= width(); ++k) {
      for (Complex& entry : result.entries.col(k)) entry = times_power(entry, rate, k - lower);
    }
    return result;
  }

  // Without the outer diagonals that are no larger than this.
  [[nodiscard]] BandSymbol trimmed(double negligible) const {
    const auto is_empty = [&](Index k) {
      return entries.col(k).cwiseAbs().maxCoeff() <= negligible;
    };
    Index first = 0;
    Index last = width();
    while (first < lower && is_empty(first)) ++first;
    while (last > lower && is_empty(last)) --last;
    return {.entries = entries.middleCols(first, last - first + 1), .lower = lower - first};
  }

  // The rate that gives it the least Frobenius norm, or zero if it is triangular.
  [[nodiscard]] double balancing() const {
    Vector<double> logs(entries.cols());
    for (Index k = 0; k <= width(); ++k)
      logs[k] = 2 * std::log(entries.col(k).cwiseAbs().maxCoeff());
    const double rate =
        balancing_rate(logs, Vector<double>::LinSpaced(logs.size(), -lower, upper()));
    return std::isfinite(rate) ? rate : 0;
  }

  // The least and the greatest rate, from one row to the next, that suit this value.
  [[nodiscard]] std::array<double, 2> rates_at(Complex value) const {
    const std::vector<Complex> c = characteristic(value);
    double largest = 0;
    for (const Complex term : c) largest = std::max(largest, abs2(term));
    if (!(largest > 0 && largest < forever)) return {0, 0};
    const double noise = (period() == 1 ? 1e-90 : 1e-28) * largest;
    Index first = 0;
    Index last = width();
    while (abs2(c[first]) <= noise && first < last) ++first;
    while (abs2(c[last]) <= noise && first < last) --last;
    std::vector<Complex> roots(c.size());
    find_roots(std::span(c).subspan(first, last - first + 1), &roots[first]);
    const auto rate_of = [&](Index j) {
      constexpr double steepest = 20;
      const double log = j < first ? -forever : j >= last ? forever : std::log(abs2(roots[j])) / 2;
      return std::clamp(log, -steepest, steepest) / static_cast<double>(period());
    };
    return {rate_of(lower - 1), rate_of(lower)};
  }

 private:
  // The coefficients of z^lower det(symbol(z) - value), from its values on the unit circle.
  [[nodiscard]] std::vector<Complex> characteristic(Complex value) const {
    const Index size = entries.cols();
    const Index d = period();
    std::vector<Complex> c(size);
    if (d == 1) {
      std::copy_n(entries.data(), size, c.begin());
      c[lower] -= value;
      return c;
    }
    std::vector<Complex> nodes(size);
    for (Index j = 0; j < size; ++j) nodes[j] = std::polar(1.0, 2 * std::numbers::pi * j / size);
    const auto power = [&](Index j, Index p) { return nodes[j * (p + size) % size]; };
    std::vector<Dual> block(d * d);
    for (Index j = 0; j < size; ++j) {
      std::ranges::fill(block, Dual{0});
      for (Index i = 0; i < d; ++i) {
        block[i * d + i].value = -value;
        for (Index k = 0; k < size; ++k) {
          const Index lag = block_of(i, k);
          block[i * d + site_of(i, k)].value += times(entries(i, k), power(j, lag));
        }
      }
      Complex determinant = 1;
      for_pivots(block.data(), d, [&](Dual pivot) { determinant *= pivot.value; });
      for (Index k = 0; k < size; ++k) c[k] += times(determinant, power(j, lower - k));
    }
    return c;
  }
};

}  // namespace isodiag::detail
