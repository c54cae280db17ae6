// The entries of a Hankel or Toeplitz matrix after a Fourier transformation of both sides, on
// demand and in O(1) operations each. Rows and columns go by angle, so every block that lies off
// the diagonal has a numerical rank of O(log n).
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <numbers>
#include <utility>
#include <vector>

#include "isodiag/algorithms/cauchy/kernel.hpp"
#include "isodiag/core/scalars.hpp"
#include "isodiag/core/simd.hpp"
#include "isodiag/kernels/band/planes.hpp"

namespace isodiag::detail {

enum class FourierBasis : std::uint8_t {
  // The kernel itself. For the reversed columns of a Hermitian Toeplitz matrix it is real, and
  // similar to that matrix.
  exponentials,
  // The real and imaginary parts of the exponentials, which keep a real matrix real.
  cosines_and_sines,
  // The even vectors and the odd ones, which a real symmetric Toeplitz matrix does not mix.
  cosines,
  sines
};

// For a Hankel matrix.
template <class Scalar>
inline constexpr FourierBasis natural_basis =
    is_complex<Scalar> ? FourierBasis::exponentials : FourierBasis::cosines_and_sines;

template <class Scalar>
class CauchyMatrix {
 public:
  // The kernel must outlive the matrix.
  CauchyMatrix(const CauchyKernel& kernel, FourierBasis basis)
      : kernel_(&kernel),
        is_folded_(basis != FourierBasis::exponentials),
        rows_(make_side(kernel.p(), kernel.cols(), basis)),
        cols_(make_side(kernel.q(), kernel.rows(), basis)) {}

  [[nodiscard]] Index rows() const { return border_.rows() + std::ssize(rows_.frequency); }
  [[nodiscard]] Index cols() const { return border_.rows() + std::ssize(cols_.frequency); }

  [[nodiscard]] CauchyMatrix transposed() const {
    CauchyMatrix other = *this;
    std::swap(other.rows_, other.cols_);
    other.is_transposed_ = !is_transposed_;
    return other;
  }

  // The next three are for a square matrix without a border.
  // The first rows and columns, in reverse order.
  [[nodiscard]] CauchyMatrix reversed_corner(Index order) const {
    CauchyMatrix other = *this;
    other.rows_.reverse_head(order);
    other.cols_ = other.rows_;
    return other;
  }

  // [[0, border], [border^T, this]]
  [[nodiscard]] CauchyMatrix bordered(Matrix<Scalar> border) const {
    CauchyMatrix other = *this;
    other.border_ = std::move(border);
    return other;
  }

  // The last unit vector of the original basis in this one, as a row.
  [[nodiscard]] Matrix<Scalar> last_unit_vector() const {
    const auto n = static_cast<double>(rows());
    Matrix<Scalar> vector(1, rows());
    for (Index i = 0; i < rows(); ++i) {
      const double angle = std::numbers::pi * static_cast<double>(rows_.frequency[i]) / n;
      const double weight = is_folded_ ? rows_.weight[i] * std::numbers::sqrt2 : 1;
      vector(i) = narrow(times(rows_.unit(i), std::polar(weight / std::sqrt(n), angle)));
    }
    return vector;
  }

  Scalar operator()(Index i, Index j) const {
    i -= border_.rows();
    j -= border_.rows();
    if (i < 0 && j < 0) return 0;
    if (i < 0 || j < 0) return border_(std::min(i, j) + border_.rows(), std::max(i, j));
    const Side& down = is_transposed_ ? cols_ : rows_;
    const Side& across = is_transposed_ ? rows_ : cols_;
    if (is_transposed_) std::swap(i, j);
    const Index a = down.frequency[i];
    const Index b = across.frequency[j];
    const Complex direct = (*kernel_)(a, b);
    if (!is_folded_) return narrow(direct);
    const Complex mirrored = b == 0 ? direct : -(*kernel_)(a, kernel_->cols() - b);
    const Complex sum = times(across.unit(j), direct) + times_conj(mirrored, across.unit(j));
    return times(down.unit(i), sum).real() * down.weight[i] * across.weight[j];
  }

  // Writes a block to `out`.
  void fill(Planes<Scalar> out, Index row, Index height, Index col, Index width) const {
    const Index edge = border_.rows();
    const Index top = std::clamp<Index>(edge - row, 0, height);
    const Index bottom = height - (height - top) % lane_count;
    for (Index j = 0; j < width; ++j) {
      const Planes<Scalar> column = out.from(0, j);
      const auto fill_singly = [&](Index begin, Index end) {
        for (Index i = begin; i < end; ++i) column.set(i, 0, (*this)(row + i, col + j));
      };
      if (col + j < edge) {
        fill_singly(0, height);
        continue;
      }
      const Column fixed = column_at(col + j - edge);
      fill_singly(0, top);
      for (Index i = top; i < bottom; i += lane_count) {
        if (!try_lanes(column.from(i, 0), row + i - edge, fixed)) fill_singly(i, i + lane_count);
      }
      fill_singly(bottom, height);
    }
  }

 private:
  // Basis vector i is the exponential of this frequency. When folded it is the real part of
  // unit times that, normalised by weight * sqrt(2).
  struct Side {
    std::vector<Index> frequency;
    std::vector<double> position;  // The angle, in units of pi / (m n).
    std::vector<double> real;      // Of the generator times the unit.
    std::vector<double> imag;
    std::vector<double> is_sine;
    std::vector<double> weight;

    [[nodiscard]] Complex unit(Index i) const { return {1 - is_sine[i], is_sine[i]}; }

    void reverse_head(Index count) {
      const auto reverse = [count](auto&... x) {
        ((x.resize(count), std::ranges::reverse(x)), ...);
      };
      reverse(frequency, position, real, imag, is_sine, weight);
    }
  };

  struct Column {
    double position;
    Complex generator;
    Complex unit;
    double weight;
  };

  static Scalar narrow(Complex z) {
    if constexpr (is_complex<Scalar>) {
      return z;
    } else {
      return z.real();
    }
  }

  [[nodiscard]] Side make_side(const Vector<Complex>& generator, Index other_length,
                               FourierBasis basis) const {
    const Index length = generator.size();
    Side side;
    const auto add = [&](Index a, bool is_sine) {
      const Complex value = is_sine ? times(Complex(0, 1), generator[a]) : generator[a];
      side.frequency.push_back(a);
      side.position.push_back(static_cast<double>(a * other_length));
      side.real.push_back(value.real());
      side.imag.push_back(value.imag());
      side.is_sine.push_back(is_sine ? 1 : 0);
      side.weight.push_back(2 * a % length == 0 ? std::numbers::sqrt2 / 2 : 1);
    };
    for (Index a = 0; a < (is_folded_ ? length / 2 + 1 : length); ++a) {
      if (!is_folded_ || (basis != FourierBasis::sines && 2 * a < length)) add(a, false);
      if (is_folded_ && basis != FourierBasis::cosines && a > 0) add(a, true);
    }
    return side;
  }

  [[nodiscard]] Column column_at(Index j) const {
    return {.position = cols_.position[j],
            .generator = {cols_.real[j], cols_.imag[j]},
            .unit = cols_.unit(j),
            .weight = cols_.weight[j]};
  }

  // The kernel's quotient for lane_count rows. False if it would lose digits.
  [[nodiscard]] XSIMD_INLINE bool try_lanes(Planes<Scalar> out, Index i,
                                            const Column& column) const {
    const auto load = [i](const std::vector<double>& x) { return Lanes::load_unaligned(&x[i]); };
    const auto period = static_cast<double>(kernel_->rows() * kernel_->cols());
    const double step = std::numbers::pi / period;
    const Lanes too_close(static_cast<double>(kernel_->rows()) / 2);
    const Lanes real = load(rows_.real);
    const Lanes imag = load(rows_.imag);
    const Lanes gap = load(rows_.position) - column.position;
    if (!is_folded_) {
      const Lanes reduced = xsimd::max(xsimd::min(gap, period - gap), -period - gap);
      const Lanes factor = 1.0 / sine_of_fraction(reduced, step);
      out.store(0, 0,
                LaneParts<Scalar>::of((real - column.generator.real()) * factor,
                                      (imag - column.generator.imag()) * factor));
      return !xsimd::any(xsimd::abs(reduced) <= too_close);
    }
    const Lanes sum = load(rows_.position) + column.position;
    const Lanes reduced = xsimd::min(sum, period - sum);
    // The units are 1 or i, so each numerator is one rounded difference.
    const Lanes is_sine = load(rows_.is_sine);
    const Lanes a = real * column.unit.real();
    const Lanes b = imag * column.unit.imag();
    const Lanes c = (1.0 - is_sine) * column.generator.real();
    const Lanes d = is_sine * column.generator.imag();
    const Lanes entries = ((a - b) - (c - d)) / sine_of_fraction(gap, step) +
                          ((a + b) + (c + d)) / sine_of_fraction(reduced, step);
    out.store(0, 0,
              LaneParts<Scalar>::of(entries * (load(rows_.weight) * column.weight), Lanes(0)));
    return !xsimd::any(xsimd::min(xsimd::abs(gap), reduced) <= too_close);
  }

  const CauchyKernel* kernel_;
  bool is_folded_;
  bool is_transposed_ = false;
  Side rows_;
  Side cols_;
  Matrix<Scalar> border_;
};

}  // namespace isodiag::detail
