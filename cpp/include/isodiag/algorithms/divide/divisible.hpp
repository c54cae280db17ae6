// The Cauchy form of a Hermitian Toeplitz or real square Hankel matrix, for divide and conquer.
//
// For waves of frequencies a != b with units u and v, g = u p_a and h = v p_b, an entry is their
// weights times
//
//   Re(g v - u h) / sin(pi (a - b) / n) + mirror Re(g conj(v) + u conj(h)) / sin(pi (a + b) / n).
//
// So a block is made of a Toeplitz and a Hankel matrix between diagonal ones, and a product with it
// takes a few FFTs of its own size. A Toeplitz matrix needs only real numbers: its units are one,
// and `mirror` is 1 for the even half, -1 for the odd one, and 0 if the matrix is complex.
#pragma once

#include <array>
#include <memory>
#include <numbers>
#include <utility>
#include <vector>

#include "isodiag/algorithms/cauchy/cauchy_matrix.hpp"
#include "isodiag/algorithms/cauchy/fourier_basis.hpp"
#include "isodiag/algorithms/cauchy/kernel.hpp"
#include "isodiag/kernels/product/hankel_product.hpp"
#include "isodiag/kernels/secular/tree.hpp"

namespace isodiag::detail {

template <class Unit>
class CauchyBlocks {
 public:
  // The kernel must outlive it.
  CauchyBlocks(const CauchyKernel& kernel, FourierBasis basis)
      : exact_(kernel, basis),
        n_(kernel.rows()),
        mirror_(basis == FourierBasis::exponentials ? 0
                : basis == FourierBasis::sines      ? -1
                                                    : 1),
        cosecants_(Vector<double>::Zero(n_ + 1)) {
    for (const Wave& wave : waves_of(basis, n_)) {
      const Complex p = kernel.p()[wave.frequency];
      if constexpr (is_complex<Unit>) {
        lines_.push_back(
            {wave.frequency, wave.weight * wave.unit(), wave.weight * times(wave.unit(), p)});
      } else {
        lines_.push_back({wave.frequency, wave.weight, wave.weight * p.real()});
      }
    }
    const double step = std::numbers::pi / static_cast<double>(n_);
    for (Index k = 1; k < n_; ++k)
      cosecants_[k] = 1 / sine_of_fraction(static_cast<double>(std::min(k, n_ - k)), step);
  }

  // This must outlive it.
  [[nodiscard]] Divisible divisible() const {
    return {
        .size = std::ssize(lines_),
        .block = [this](Span span) { return block(span); },
        .coupling =
            [this](Span rows, Span cols, Context& context) {
              return rows.size() <= 96 ? dense_coupling(rows, cols, context)
                                       : fast_coupling(rows, cols, context);
            },
        .cut =
            [this](Index i) { return lines_[i].frequency == lines_[i - 1].frequency ? i + 1 : i; }};
  }

 private:
  // With the weight in both.
  struct Line {
    Index frequency;
    Unit unit;
    Unit generator;
  };

  // For a row whose frequency is below the column's.
  [[nodiscard]] double entry(const Line& row, const Line& col) const {
    const double direct =
        std::real(times(row.unit, col.generator) - times(row.generator, col.unit));
    const double value = direct * cosecants_[col.frequency - row.frequency];
    if (mirror_ == 0) return value;
    const double mirrored =
        std::real(times(row.generator, conj(col.unit)) + times(row.unit, conj(col.generator)));
    return value + mirror_ * mirrored * cosecants_[row.frequency + col.frequency];
  }

  [[nodiscard]] Matrix<double> block(Span span) const {
    Matrix<double> a = Matrix<double>::Zero(span.size(), span.size());
    for (Index j = span.first; j < span.end; ++j) {
      for (Index i = j; i < span.end; ++i) {
        // Reversing the columns negates the odd half.
        a(i - span.first, j - span.first) = lines_[i].frequency > lines_[j].frequency
                                                ? entry(lines_[j], lines_[i])
                                                : (mirror_ < 0 ? -1 : 1) * exact_(i, j);
      }
    }
    return a;
  }

  [[nodiscard]] RealProduct dense_coupling(Span rows, Span cols, Context& context) const {
    Matrix<double> a(rows.size(), cols.size());
    for (Index j = 0; j < a.cols(); ++j) {
      for (Index i = 0; i < a.rows(); ++i)
        a(i, j) = entry(lines_[rows.first + i], lines_[cols.first + j]);
    }
    return [a = std::move(a), &context](bool transpose, const ConstVectorRef<double>& x,
                                        VectorRef<double> y) {
      if (transpose) {
        y = inner_products<double>(a, x, context);
      } else {
        y.setZero();
        subtract_combinations<double>(y, a, -x, context);
      }
    };
  }

  // The two kernels side by side as Hankel matrices, the first with its columns reversed.
  struct Kernels {
    Kernels(Vector<Unit> series, const Levels& levels)
        : product(std::move(series), levels, 0), op(product.make_operator(0)) {}

    HankelProduct<Unit> product;
    Operator<Unit> op;
  };

  [[nodiscard]] RealProduct fast_coupling(Span rows, Span cols, Context& context) const {
    const auto frequencies = [&](Span span) {
      return Span{lines_[span.first].frequency, lines_[span.end - 1].frequency + 1};
    };
    const Span down = frequencies(rows);
    const Span along = frequencies(cols);
    const Index length = down.size() + along.size() - 1;
    const Index count = mirror_ == 0 ? 1 : 2;
    Vector<Unit> series(count * length);
    for (Index t = 0; t < length; ++t) {
      series[t] = -cosecants_[along.end - 1 - down.first - t];
      if (count == 2) series[length + t] = mirror_ * cosecants_[down.first + along.first + t];
    }
    auto kernels = std::make_shared<Kernels>(
        std::move(series), Levels(count * length, {count, length}, {1, down.size()}));
    return
        [=, this, &context](bool transpose, const ConstVectorRef<double>& x, VectorRef<double> y) {
          Operator<Unit>& op = kernels->op;
          Vector<Unit> narrow(down.size());
          Vector<Unit> wide(count * along.size());
          y.setZero();
          // The rows' generators go with the columns' units, and the other way round.
          for (const auto& [of_row, of_col, sign] : {std::tuple(&Line::generator, &Line::unit, 1.0),
                                                     {&Line::unit, &Line::generator, -1.0}}) {
            const auto for_rows = [&, of_row = of_row](const auto& body) {
              for (Index i = 0; i < rows.size(); ++i) {
                const Line& line = lines_[rows.first + i];
                body(i, line.*of_row, narrow[line.frequency - down.first]);
              }
            };
            const auto for_cols = [&, of_col = of_col, sign = sign](const auto& body) {
              for (Index j = 0; j < cols.size(); ++j) {
                const Line& line = lines_[cols.first + j];
                body(j, sign * line.*of_col, wide[along.end - 1 - line.frequency]);
                if (count == 2)
                  body(j, conj(line.*of_col), wide[along.size() + line.frequency - along.first]);
              }
            };
            const auto spread = [&](Index i, Unit factor, Unit& sum) { sum += factor * x[i]; };
            const auto gather = [&](Index i, Unit factor, Unit sum) {
              y[i] += std::real(times(factor, sum));
            };
            if (transpose) {
              narrow.setZero();
              for_rows(spread);
              op.apply(transposed, narrow.data(), wide.data(), context, op.scale());
              for_cols(gather);
            } else {
              wide.setZero();
              for_cols(spread);
              op.apply(plain, wide.data(), narrow.data(), context, op.scale());
              for_rows(gather);
            }
          }
        };
  }

  CauchyMatrix<double> exact_;
  Index n_;
  double mirror_;
  Vector<double> cosecants_;  // Of pi k / n.
  std::vector<Line> lines_;
};

}  // namespace isodiag::detail
