// Counts of the eigenvalues of a real symmetric tridiagonal matrix, in O(n) operations a shift.
//
// The leading minors obey p_k = (d_k - shift) p_{k-1} - e_{k-1}^2 p_{k-2}, and their sign changes
// count the eigenvalues below the shift. Unlike the usual form in quotients, this one has no
// division, so a dozen shifts advance in a few cycles. Powers of two keep it in range.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <numbers>
#include <vector>

#include "isodiag/core/scalars.hpp"
#include "isodiag/core/scaling.hpp"
#include "isodiag/core/simd.hpp"
#include "isodiag/kernels/tridiagonal/bracket.hpp"

namespace isodiag::detail {

// Works on the matrix divided by scale().
class SturmCounter {
 public:
  SturmCounter(const Vector<double>& diagonal, const Vector<double>& offdiagonal)
      : scale_(binary_scale(std::max(largest_part(diagonal), largest_part(offdiagonal)))),
        diagonal_(diagonal / scale_),
        squares_(diagonal.size()) {
    const Index n = size();
    Vector<double> radii = Vector<double>::Zero(n);
    radii.head(n - 1) = offdiagonal.cwiseAbs() / scale_;
    // The floor keeps two minors in a row from vanishing.
    squares_ << 0, radii.head(n - 1).cwiseMax(epsilon / 8).cwiseAbs2();
    radii.tail(n - 1) += radii.head(n - 1).eval();
    lowest_ = (diagonal_ - radii).minCoeff() - epsilon;
    highest_ = (diagonal_ + radii).maxCoeff() + epsilon;
  }

  [[nodiscard]] Index size() const { return diagonal_.size(); }
  [[nodiscard]] double scale() const { return scale_; }
  [[nodiscard]] double lowest() const { return lowest_; }
  [[nodiscard]] double highest() const { return highest_; }

  // A count is exact for a matrix within a few rounding errors of this one.
  [[nodiscard]] std::vector<Count> count(const std::vector<double>& shifts) const {
    std::vector<Count> counts(shifts.size());
    for (std::size_t first = 0; first < shifts.size(); first += pass_shifts) {
      const std::size_t used = std::min<std::size_t>(pass_shifts, shifts.size() - first);
      std::array<double, pass_shifts> padded{};
      std::copy_n(&shifts[first], used, padded.begin());
      const std::array<Minors, chains> minors = run(padded);
      for (std::size_t i = 0; i < used; ++i) {
        const Minors& chain = minors[i / lane_count];
        const std::size_t lane = i % lane_count;
        counts[first + i] = {
            .shift = padded[i],
            .below = static_cast<Index>(chain.changes.get(lane)),
            .log_determinant = std::log(std::abs(chain.current.get(lane)) + 1e-300) +
                               std::numbers::ln2 * static_cast<double>(static_cast<Index>(
                                                       chain.exponent.get(lane)))};
      }
    }
    return counts;
  }

 private:
  using Bits = xsimd::batch<std::uint64_t>;
  // Independent recurrences that hide each other's latency.
  static constexpr int chains = 3;
  static constexpr int pass_shifts = chains * lane_count;

  struct Minors {
    Lanes shift;
    Lanes current{1};
    Lanes previous{0};
    Bits changes{0};
    Bits exponent{0};

    XSIMD_INLINE void advance(double diagonal, double square) {
      const Lanes next = (diagonal - shift) * current - square * previous;
      changes += xsimd::bitwise_cast<std::uint64_t>(next ^ current) >> 63;
      previous = current;
      current = next;
    }

    XSIMD_INLINE void normalize() {
      const Lanes size = xsimd::max(xsimd::abs(current), xsimd::abs(previous));
      const Bits biased = xsimd::bitwise_cast<std::uint64_t>(size) >> 52;
      const Lanes factor = xsimd::bitwise_cast<double>((Bits(2046) - biased) << 52);
      current *= factor;
      previous *= factor;
      exponent += biased - Bits(1023);
    }
  };

  [[nodiscard]] std::array<Minors, chains> run(
      const std::array<double, pass_shifts>& shifts) const {
    std::array<Minors, chains> minors;
    for (int c = 0; c < chains; ++c)
      minors[c].shift = Lanes::load_unaligned(&shifts[c * lane_count]);
    // A step shrinks the pair of minors by eps^2 / 1000 at most, so eight cannot underflow.
    constexpr Index safe_steps = 8;
    const double* diagonal = diagonal_.data();
    const double* squares = squares_.data();
    const Index whole = size() - size() % safe_steps;
    for (Index first = 0; first < whole; first += safe_steps) {
      for (Index k = 0; k < safe_steps; ++k) {
        for (Minors& chain : minors) chain.advance(diagonal[first + k], squares[first + k]);
      }
      for (Minors& chain : minors) chain.normalize();
    }
    for (Index k = whole; k < size(); ++k) {
      for (Minors& chain : minors) chain.advance(diagonal[k], squares[k]);
    }
    return minors;
  }

  double scale_;
  Vector<double> diagonal_;
  Vector<double> squares_;  // Of the entry before each diagonal entry.
  double lowest_ = 0;
  double highest_ = 0;
};

}  // namespace isodiag::detail
