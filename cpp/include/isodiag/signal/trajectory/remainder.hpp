// The trajectory matrix without the triplets of its trend, to the rounding of the data.
//
// The rounding of an FFT product is relative to the whole array. So a polynomial is taken out of it
// first. That has a trajectory matrix of low rank, which is projected once and then applied as it
// is. Its Chebyshev coefficients have the axes of the array, and are free along those where an
// offset is.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>
#include <vector>

#include "isodiag/algorithms/lanczos/remainder.hpp"
#include "isodiag/signal/trajectory/chebyshev.hpp"
#include "isodiag/signal/trajectory/triplets.hpp"

namespace isodiag::detail {

// The coefficients of a polynomial that holds whatever dwarfs the rest.
template <class Scalar>
Shaped<Scalar> smooth_part(const Vector<Scalar>& x, const Frame& frame, Context& context) {
  // By the number of axes along which it varies: the highest degree, and the samples that it fits.
  constexpr std::array<std::pair<Index, Index>, 4> limits{{{24, 512}, {4, 64}, {2, 32}, {0, 8}}};
  const auto [most, samples] = limits[std::min(frame.varying().size(), limits.size()) - 1];
  Shaped<Scalar> picked{x, frame.shape()};
  std::vector<Matrix<double>> bases;
  for (const Index axis : frame.tied) {
    const Index extent = frame.shape()[axis];
    Offsets places = first_numbers(std::min(extent, samples));
    for (Index& place : places)
      place = place * (extent - 1) / std::max<Index>(std::ssize(places) - 1, 1);
    const Index degree =
        contains(frame.varying(), axis) ? std::min<Index>(most, std::ssize(places) / 8) : 0;
    bases.push_back(chebyshev_columns(gathered(positions_of(extent).data(), places), degree + 1));
    picked.map_lines(axis, std::ssize(places), [&](const Scalar* line, Scalar* out, Index step) {
      for (Index i = 0; i < std::ssize(places); ++i) out[i * step] = line[places[i] * step];
    });
  }
  Shaped<Scalar> series = picked;
  for (Index i = 0; i < std::ssize(bases); ++i) {
    series.multiply(frame.tied[i], solved(gram_matrix<double>(bases[i], context),
                                          transpose_of<double>(bases[i]), context));
  }
  Shaped<Scalar> fitted = series;
  for (Index i = 0; i < std::ssize(bases); ++i) fitted.multiply(frame.tied[i], bases[i]);
  const double rough = largest_modulus(difference(picked.entries, fitted.entries));
  const Vector<double> squares = squared_moduli(series.entries.data(), series.entries.size());
  Extents kept = series.shape;
  for (const Index axis : frame.tied) {
    const Vector<double> largest = Groups(series.shape, {axis}).maxima(squares);
    while (kept[axis] > 1 && !(largest[kept[axis] - 1] > abs2(4 * rough))) --kept[axis];
  }
  return {gathered(series.entries.data(), places_of_part(series.shape, kept)), kept};
}

// Its samples over these extents of the tied axes.
template <class Scalar>
Vector<Scalar> samples_of(Shaped<Scalar> series, const Extents& extents, const Frame& frame) {
  for (const Index axis : frame.tied) series.evaluate(axis, extents[axis]);
  return std::move(series.entries);
}

// F and G, where F G^T is the trajectory matrix of `smooth` plus `level`. The side without the free
// axes has plain products of Chebyshev polynomials.
template <class Scalar>
Sides<Scalar> low_rank_factors(const Shaped<Scalar>& smooth, const Vector<Scalar>& level,
                               const Frame& frame) {
  const int side = side_of_level(frame);
  const Extents& bare = frame.levels.extents(1 - side);
  const Extents& weighted = frame.levels.extents(side);
  Extents degrees = smooth.shape;
  Extents offsets = smooth.shape;
  for (const Index axis : frame.free) degrees[axis] = 1;
  std::vector<std::vector<Matrix<double>>> tables(degrees.size());
  for (const Index axis : frame.tied) {
    offsets[axis] = 1;
    tables[axis] = two_sided_series(degrees[axis], bare[axis], weighted[axis]);
  }
  const Index terms = count_of(degrees);
  Sides<Scalar> factors{Matrix<Scalar>(frame.rows(), terms), Matrix<Scalar>(frame.cols(), terms)};
  for (Index term = 0; term < terms; ++term) {
    Shaped<Scalar> unit{Vector<Scalar>::Zero(terms), degrees};
    unit.entries[term] = 1;
    Shaped<Scalar> partner = smooth;
    for (const Index axis : frame.tied)
      partner.multiply(axis, tables[axis][term / Along(degrees, axis).inner % degrees[axis]]);
    const Offsets constants = places_of_part(smooth.shape, offsets);
    for (Index i = 0; term == 0 && i < level.size(); ++i) partner.entries[constants[i]] += level[i];
    factors[1 - side].col(term) = samples_of(std::move(unit), bare, frame);
    factors[side].col(term) = samples_of(std::move(partner), weighted, frame);
  }
  return factors;
}

// It is the matrix of `rough` plus F G^H, with the known vectors projected out.
template <class Scalar>
struct Remainder {
  // That of an array of order one.
  Remainder(const Vector<Scalar>& x, const Triplets<Scalar>& trend, Context& context)
      : known{trend.u(), conjugate_of<Scalar>(trend.v())} {
    const Frame& frame = trend.frame();
    const Vector<Scalar> level = level_of(x, frame);
    rough = without_level(x, level, frame);
    const Shaped<Scalar> smooth = smooth_part(rough, frame, context);
    rough = difference(std::move(rough), samples_of(smooth, frame.shape(), frame));
    // Below these the data have no digits, and the products. The solver goes a little further.
    const double data = std::sqrt(energy_of(x));
    const double products = 16 * frame.norm(rough);
    noise = epsilon * std::hypot(data, products);
    precision = epsilon * std::hypot(data / 100, products);
    auto [f, g] = low_rank_factors(smooth, level, frame);
    factors[1] = outside_of<Scalar>(known[1], conjugate_of(std::move(g)), context);
    const Matrix<Scalar> sizes = factor_qr(factors[1], context);
    factors[0] = product_of<Scalar>(outside_of<Scalar>(known[0], std::move(f), context),
                                    adjoint_of<Scalar>(sizes), context);
  }

  [[nodiscard]] Matrix<Scalar> dense(const Frame& frame, Context& context) const {
    Matrix<Scalar> a =
        added(dense_trajectory(rough, frame.levels), 1,
              product_of<Scalar>(factors[0], adjoint_of<Scalar>(factors[1]), context));
    for (const Matrix<Scalar>& vectors : known)
      a = adjoint_of<Scalar>(outside_of<Scalar>(vectors, std::move(a), context));
    return a;
  }

  Sides<Scalar> known;
  Sides<Scalar> factors;
  Vector<Scalar> rough;
  double noise = 0;
  double precision = 0;
};

}  // namespace isodiag::detail
