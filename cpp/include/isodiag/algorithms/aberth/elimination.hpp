// The logarithmic derivative of det(A - value) for any periodic band of width b, in O(b^3 log n)
// operations, by Gaussian elimination with partial pivoting on the matrix and its derivative. A is
// first scaled to suit the value, and each SIMD lane has its own.
//
// A run of rows ties the b unknowns at its start to the b at its end by b equations, once those
// between are eliminated. Two equal runs join into one of twice the length, as in the cyclic
// reduction of Wright, "Stable Parallel Algorithms for Two-Point Boundary Value Problems".
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstddef>
#include <span>
#include <vector>

#include "isodiag/algorithms/aberth/band_symbol.hpp"
#include "isodiag/core/scalars.hpp"
#include "isodiag/core/simd.hpp"
#include "isodiag/core/storage.hpp"
#include "isodiag/kernels/fft/lane_fft.hpp"

namespace isodiag::detail {

class BandDeterminant {
 public:
  BandDeterminant(const BandSymbol& symbol, Index n)
      : symbol_(&symbol),
        blocks_(n / symbol.period()),
        b_(symbol.width()),
        stride_(3 * b_ + 1),
        rows_(symbol.period() * (b_ + 1)),
        run_(b_ * 2 * b_),
        work_((2 * b_ + 1) * stride_) {}

  // At no more than lane_count values.
  template <class Checkpoint>
  std::array<Complex, lane_count> growth(std::span<const Complex> values,
                                         const Checkpoint& checkpoint) {
    load(values);
    sum_ = LanePoint::all(0);
    std::fill_n(run_.data(), 2 * b_ * b_, zero());
    for (Index i = 0; i < b_; ++i) {
      start_of(i)[i].value = LanePoint::all(1);
      end_of(i)[i].value = LanePoint::all(-1);
    }
    for (int bit = std::bit_width(static_cast<std::size_t>(blocks_)) - 1; bit >= 0; --bit) {
      for (Index i = 0; (blocks_ >> bit) % 2 == 1 && i < symbol_->period(); ++i) {
        append(&rows_[i * (b_ + 1)]);
        if (b_ > 16) checkpoint();
      }
      if (bit > 0) double_run();
      checkpoint();
    }
    // The unknowns outside the matrix are zero.
    for (Index i = 0; i < b_; ++i) {
      std::copy_n(start_of(i) + symbol_->lower, symbol_->upper(), row(i));
      std::copy_n(end_of(i), symbol_->lower, row(i) + symbol_->upper());
    }
    eliminate(b_, b_, b_);
    std::array<Complex, lane_count> result;
    xsimd::batch<Complex>(sum_.real, sum_.imag).store_unaligned(result.data());
    return result;
  }

 private:
  struct Entry {
    LanePoint value;
    LanePoint slope;
  };

  static Entry zero() { return {LanePoint::all(0), LanePoint::all(0)}; }
  static Lanes square(LanePoint z) { return z.real * z.real + z.imag * z.imag; }
  XSIMD_INLINE static Entry chosen(Lanes::batch_bool_type mask, const Entry& a, const Entry& b) {
    return {{xsimd::select(mask, a.value.real, b.value.real),
             xsimd::select(mask, a.value.imag, b.value.imag)},
            {xsimd::select(mask, a.slope.real, b.slope.real),
             xsimd::select(mask, a.slope.imag, b.slope.imag)}};
  }

  Entry* start_of(Index i) { return &run_[2 * b_ * i]; }
  Entry* end_of(Index i) { return start_of(i) + b_; }
  Entry* row(Index i) { return &work_[i * stride_]; }

  void load(std::span<const Complex> values) {
    std::vector<BandSymbol> own;
    for (const Complex value : values) {
      const auto [least, greatest] = symbol_->rates_at(value);
      own.emplace_back(symbol_->scaled((least + greatest) / 2))
          .entries.col(symbol_->lower)
          .array() -= value;
    }
    for (Index i = 0; i < symbol_->period() * (b_ + 1); ++i) {
      const Index k = i % (b_ + 1);
      std::array<Complex, lane_count> entries;
      for (Index lane = 0; lane < lane_count; ++lane)
        entries[lane] = own[lane % own.size()].entries(i / (b_ + 1), k);
      const auto both = xsimd::batch<Complex>::load_unaligned(entries.data());
      rows_[i] = {{both.real(), both.imag()}, LanePoint::all(k == symbol_->lower ? -1 : 0)};
    }
  }

  // The columns are the old end, of which the first is eliminated; the new unknown; and the start.
  void append(const Entry* entries) {
    for (Index i = 0; i < b_; ++i) {
      std::copy_n(end_of(i), b_, row(i));
      row(i)[b_] = zero();
      std::copy_n(start_of(i), b_, row(i) + b_ + 1);
    }
    std::fill_n(std::copy_n(entries, b_ + 1, row(b_)), b_, zero());
    eliminate(b_ + 1, 2 * b_ + 1, 1);
    keep(1);
  }

  // The columns are the middle, the end and the start.
  void double_run() {
    for (Index i = 0; i < b_; ++i) {
      std::copy_n(start_of(i), b_, std::fill_n(std::copy_n(end_of(i), b_, row(i)), b_, zero()));
      std::fill_n(std::copy_n(start_of(i), 2 * b_, row(b_ + i)), b_, zero());
    }
    sum_ = sum_ + sum_;
    eliminate(2 * b_, 3 * b_, b_);
    keep(b_);
  }

  // What is left after so many pivots becomes the run, with rows of length one. Entries that have
  // decayed too far to matter would only become subnormal, which is slow.
  void keep(Index pivots) {
    for (Index i = 0; i < b_; ++i) {
      const Entry* left = row(pivots + i) + pivots;
      Lanes total(0);
      for (Index j = 0; j < 2 * b_; ++j) total += square(left[j].value);
      const Lanes factor = 1 / xsimd::sqrt(total);
      for (Index j = 0; j < 2 * b_; ++j) {
        const Entry entry = left[j];
        const auto matters = square(entry.value) + square(entry.slope) > 1e-120 * total;
        const Lanes own = xsimd::select(matters, factor, Lanes(0));
        Entry& kept = start_of(i)[j < b_ ? j + b_ : j - b_];
        kept.value = {entry.value.real * own, entry.value.imag * own};
        kept.slope = {entry.slope.real * own, entry.slope.imag * own};
      }
    }
  }

  void eliminate(Index rows, Index cols, Index pivots) {
    for (Index k = 0; k < pivots; ++k) {
      Entry* top = row(k);
      for (Index i = k + 1; i < rows; ++i) {
        Entry* own = row(i);
        const auto wins = square(own[k].value) > square(top[k].value);
        for (Index j = k; j < cols && xsimd::any(wins); ++j) {
          const Entry entry = own[j];
          own[j] = chosen(wins, top[j], entry);
          top[j] = chosen(wins, entry, top[j]);
        }
      }
      const Lanes factor = 1 / square(top[k].value);
      const LanePoint inverse{top[k].value.real * factor, -top[k].value.imag * factor};
      const LanePoint rate = top[k].slope * inverse;
      sum_ = sum_ + rate;
      for (Index i = k + 1; i < rows; ++i) {
        Entry* own = row(i);
        const LanePoint ratio = own[k].value * inverse;
        const LanePoint slope = own[k].slope * inverse - ratio * rate;
        for (Index j = k + 1; j < cols; ++j) {
          own[j] = {own[j].value - ratio * top[j].value,
                    own[j].slope - ratio * top[j].slope - slope * top[j].value};
        }
      }
    }
  }

  const BandSymbol* symbol_;
  Index blocks_;
  Index b_;
  Index stride_;
  Buffer<Entry> rows_;  // Those of one period.
  Buffer<Entry> run_;
  Buffer<Entry> work_;
  LanePoint sum_;
};

}  // namespace isodiag::detail
