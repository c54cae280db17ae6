// Quick signs that a residual still holds signal, which say how many triplets are worth finding.
// Here the data have a column for each channel, which is an array with given lengths.
#pragma once

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "isodiag/signal/trajectory/spectrum.hpp"

namespace isodiag::detail {

// How many independent channels of equal strength these amount to.
template <class Scalar>
double independent_channels(const Matrix<Scalar>& x, Context& context) {
  if (x.cols() == 1) return 1;
  const Matrix<Scalar> gram = x.rows() >= x.cols()
                                  ? gram_matrix<Scalar>(x, context)
                                  : gram_matrix<Scalar>(transpose_of<Scalar>(x), context);
  const double squares = energy_of(gram);
  return squares > 1e-290 ? std::max(abs2(energy_of(x)) / squares, 1.0) : 1;
}

// Whether its first quarter is far stronger than its last, as when waves die away.
template <class Scalar>
bool fades(const Matrix<Scalar>& x) {
  const Vector<double> powers = row_powers(x);
  const Index quarter = powers.size() / 4;
  return sum_of(powers.data(), quarter) >
         5 * sum_of(powers.data() + powers.size() - quarter, quarter);
}

// The squared spectrum over its mean, of a part of the array whose transform is quick.
struct Periodogram {
  template <class Scalar>
  Periodogram(const Matrix<Scalar>& x, const Extents& whole) : lengths(whole) {
    for (Index& length : lengths) length = std::min(length, fast_dft_length(length - length / 16));
    power = row_powers(transformed(
        converted<Complex>(gathered_rows<Scalar>(x, places_of_part(whole, lengths))), lengths));
    const double mean = sum_of(power.data(), power.size()) / static_cast<double>(power.size());
    if (mean > 1e-290) power = divided(power, mean);
  }

  // The bins that reach this level, and have no higher neighbour.
  [[nodiscard]] Offsets peaks(double level) const {
    Offsets found;
    for (Index bin = 0; bin < power.size(); ++bin) {
      bool is_peak = power[bin] >= level;
      for (Index axis = 0; is_peak && axis < std::ssize(lengths); ++axis) {
        const Along along(lengths, axis);
        const Index t = bin / along.inner % along.extent;
        for (const Index other : {t + 1, t + along.extent - 1})
          is_peak = is_peak && power[bin] >= power[bin + (other % along.extent - t) * along.inner];
      }
      if (is_peak) found.push_back(bin);
    }
    return found;
  }

  Extents lengths;
  Vector<double> power;
};

// The lines in whitened data that noise would seldom have. A real wave is two of them.
struct Lines {
  template <class Scalar>
  Lines(const Matrix<Scalar>& innovations, const Extents& lengths, double channels) {
    const Periodogram spectrum(innovations, lengths);
    const double odds = (std::log(static_cast<double>(innovations.rows())) + 4) / channels;
    // Strong lines bend the model of the noise, so far weaker ones must wait until they are gone.
    const double level = std::max(1 + odds + std::sqrt(2 * odds * (1 - 1 / channels)),
                                  spectrum.power.maxCoeff() / 60);
    double share = 0;
    for (const Index bin : spectrum.peaks(level)) {
      share += (spectrum.power[bin] - 1) / static_cast<double>(spectrum.power.size());
      if (count++ == 0 || spectrum.power[bin] > spectrum.power[clearest]) clearest = bin;
    }
    gain = -channels * static_cast<double>(innovations.rows()) * std::log1p(-share);
  }

  // About how many components of these data, not whitened, it takes to reach the clearest line.
  template <class Scalar>
  [[nodiscard]] Index depth_in(const Matrix<Scalar>& x, const Extents& lengths) const {
    const Periodogram spectrum(x, lengths);
    return std::max(count, std::ssize(spectrum.peaks(0.99 * spectrum.power[clearest])));
  }

  Index count = 0;
  Index clearest = 0;
  // By how much they would lower the score.
  double gain = 0;
};

}  // namespace isodiag::detail
