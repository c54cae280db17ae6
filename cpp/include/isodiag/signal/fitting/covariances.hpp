// The first lags of the covariances of several channels, by FFT.
//
// Each stretch of the data is correlated with itself and the lags that follow it. The cross-spectra
// of all stretches add up, so the work is O(N C (C + log lags)), in little more memory than the
// data's.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstddef>
#include <utility>

#include "isodiag/signal/trajectory/spectrum.hpp"

namespace isodiag::detail {

// Those of `count` stretches from the sample `first` on, with and without the samples that follow
// each. The columns go by frequency and then by channel.
template <class Scalar>
std::array<Matrix<Complex>, 2> stretch_spectra(const Matrix<Scalar>& y, Index first, Index count,
                                               Index stretch, Index size, Context& context) {
  const Index channels = y.cols();
  const Index bins = is_complex<Scalar> ? size : size / 2 + 1;
  std::array<Matrix<Complex>, 2> spectra;
  for (Matrix<Complex>& own : spectra) own.resize(count, bins * channels);
  context.for_pieces(channels, 1, [&](Index c, Index /*one*/) {
    // Two real stretches share one transform.
    Matrix<Complex> lines = zeros<Complex>(size, parts<Scalar> * count);
    for (Index s = 0; s < count; ++s) {
      const Index start = first + s * stretch;
      for (Index t = 0; t < std::min(size, y.rows() - start); ++t) {
        const Scalar own = t < stretch ? y(start + t, c) : 0;
        if constexpr (is_complex<Scalar>) {
          lines(t, s) = y(start + t, c);
          lines(t, count + s) = own;
        } else {
          lines(t, s) = {y(start + t, c), own};
        }
      }
    }
    dft_along(lines.data(), lines.cols(), size, 1);
    for (Index f = 0; f < bins; ++f) {
      for (Index s = 0; s < count; ++s) {
        const Complex here = lines(f, s);
        const Complex other =
            is_complex<Scalar> ? lines(f, count + s) : conj(lines((size - f) % size, s));
        spectra[0](s, f * channels + c) = is_complex<Scalar> ? here : (here + other) / 2.0;
        spectra[1](s, f * channels + c) =
            is_complex<Scalar> ? other : times(here - other, {0, -0.5});
      }
    }
  });
  return spectra;
}

// The means of y[t + i] y[t]^H for i below `lags`, as (lags, C, C) in C order. Each channel is a
// column of y.
template <class Scalar>
Vector<Scalar> covariances_of(const Matrix<Scalar>& y, Index lags, const Report& report,
                              Context& context) {
  constexpr Index batch_entries = 1 << 18;
  const Index channels = y.cols();
  const Index pairs = channels * channels;
  const auto size = static_cast<Index>(std::bit_ceil(static_cast<std::size_t>(2 * lags + 1)));
  const Index stretch = size + 1 - lags;
  const Index batch = std::max<Index>(batch_entries / (size * channels), 16);
  Matrix<Complex> total = zeros<Complex>(pairs, size);
  for (Index first = 0; first < y.rows(); first += batch * stretch) {
    const Index count = std::min(batch, ceil_div(y.rows() - first, stretch));
    const auto spectra = stretch_spectra(y, first, count, stretch, size, context);
    context.for_pieces(
        spectra[0].cols() / channels, 1 + 4096 / pairs, [&](Index begin, Index bins) {
          Context serial({.workers = 1});
          for (Index f = begin; f < begin + bins; ++f) {
            const Matrix<Complex> cross =
                inner_matrix<Complex>(spectra[1].middleCols(f * channels, channels),
                                      spectra[0].middleCols(f * channels, channels), serial);
            for (Index i = 0; i < pairs; ++i) total(i, f) += cross(i);
          }
        });
    context.poll();
    report(static_cast<double>(first) / static_cast<double>(y.rows()));
  }
  for (Index f = size / 2 + 1; f < size && !is_complex<Scalar>; ++f)
    for (Index i = 0; i < pairs; ++i) total(i, f) = conj(total(i, size - f));
  dft_along(total.data(), 1, size, pairs);
  Matrix<Complex> means(pairs, lags);
  for (Index lag = 0; lag < lags; ++lag) {
    const double terms = static_cast<double>(size) * static_cast<double>(y.rows() - lag);
    for (Index i = 0; i < pairs; ++i) means(i, lag) = total(i, (size - lag) % size) / terms;
  }
  return vector_of(converted<Scalar>(means).data(), means.size());
}

}  // namespace isodiag::detail
