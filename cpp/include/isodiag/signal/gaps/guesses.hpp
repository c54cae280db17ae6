// First guesses for the gaps, which err in different ways.
//
// Gaps that recur, as nights do, let several sets of frequencies fit the known samples, and the
// passes keep to the set that their guess suggests. Here the data have no mean and are zero in the
// gaps. Each channel is a column, and an array with the extents `lengths`.
#pragma once

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "isodiag/signal/trajectory/spectrum.hpp"

namespace isodiag::detail {

// Fills the gaps of one line with lines or cubics. Returns weights that are the greater the shorter
// each gap is.
template <class Scalar>
Vector<double> bridge(Vector<Scalar>& x, const Vector<double>& known, bool is_cubic) {
  const Index n = x.size();
  Vector<double> weights = known;
  std::vector<std::pair<Index, Index>> inner;
  for (Index before = -1, after = 0; before < n; before = after++) {
    while (after < n && known[after] == 0) ++after;
    if (after == before + 1 || (before < 0 && after == n)) continue;
    const bool is_inside = before >= 0 && after < n;
    const Scalar first = x[before < 0 ? after : before];
    const Scalar rise = is_inside ? x[after] - first : 0;
    for (Index t = before + 1; t < after; ++t) {
      x[t] = first + static_cast<double>(t - before) / static_cast<double>(after - before) * rise;
      weights[t] = (is_inside ? 1 : 1e-3) / abs2(static_cast<double>(after - before + 1));
    }
    if (is_inside && is_cubic) inner.emplace_back(before, after);
  }
  const Vector<Scalar> line = x;
  for (const auto& [before, after] : inner) {
    // The slopes are taken over a part of the gap's length, which averages the noise.
    const Index span = std::max<Index>((after - before) / 8, 1);
    const auto length = static_cast<double>(after - before);
    const Scalar rise = line[after] - line[before];
    const Scalar leaving =
        (line[before] - line[std::max<Index>(before - span, 0)]) * (length / span) - rise;
    const Scalar arriving =
        (line[std::min(after + span, n - 1)] - line[after]) * (length / span) - rise;
    for (Index t = before + 1; t < after; ++t) {
      const double s = static_cast<double>(t - before) / length;
      x[t] += s * (1 - s) * ((1 - s) * leaving - s * arriving);
    }
  }
  return weights;
}

// The same along every axis, and mostly along the one in which each gap is shortest.
template <class Scalar>
Matrix<Scalar> bridged(const Matrix<Scalar>& x, const Matrix<double>& known, const Extents& lengths,
                       bool is_cubic) {
  const Extents shape = concatenated({x.cols()}, lengths);
  Matrix<Scalar> total = zeros<Scalar>(x.rows(), x.cols());
  Vector<double> weight = Vector<double>::Zero(x.size());
  for (Index axis = 1; axis < std::ssize(shape); ++axis) {
    const Along along(shape, axis);
    const Offsets steps = offsets_of({{along.extent, along.inner}});
    for (Index line = 0; line < along.lines(); ++line) {
      const Index start = along.start(line);
      Vector<Scalar> values = gathered(x.data() + start, steps);
      const Vector<double> weights =
          bridge(values, gathered(known.data() + start, steps), is_cubic);
      for (Index t = 0; t < along.extent; ++t) {
        total(start + steps[t]) += weights[t] * values[t];
        weight[start + steps[t]] += weights[t];
      }
    }
  }
  for (Index i = 0; i < total.size(); ++i) total(i) /= weight[i] + 1e-300;
  return total;
}

// The largest patch that often lies clear of the gaps, and the places where it does.
struct WholePatches {
  // The shape has the channels as its first axis.
  WholePatches(const Matrix<double>& known, const Extents& shape, Index largest_patch)
      : patch(shape.size(), 1) {
    std::vector<char> is_clear(known.size());
    for (Index i = 0; i < known.size(); ++i) {
      is_clear[i] = static_cast<char>(known(i) != 0);
      if (known(i) != 0) places.push_back(i);
    }
    for (Axes growing = others_than({0}, std::ssize(shape)); !growing.empty();) {
      const Index axis = *std::ranges::min_element(growing, {}, [&](Index a) { return patch[a]; });
      const Along along(shape, axis);
      Offsets fewer;
      for (const Index place : places) {
        if (place / along.inner % along.extent + 1 < along.extent &&
            is_clear[place + along.inner] != 0)
          fewer.push_back(place);
      }
      const Index size = count_of(patch) / patch[axis] * (patch[axis] + 1);
      // Patches that all stand at one phase of a recurring gap would show little of the signal.
      const bool is_varied = 100 * fewer.size() > 78 * places.size() || size <= 4;
      if (size > largest_patch || std::ssize(fewer) < 2 * size || !is_varied) {
        std::erase(growing, axis);
        continue;
      }
      ++patch[axis];
      for (const Index place : places) is_clear[place] = 0;
      places = std::move(fewer);
      for (const Index place : places) is_clear[place] = 1;
    }
  }

  Extents patch;
  Offsets places;
};

// The inverse of their covariance, which runs forwards and backwards. Empty if there is none.
template <class Scalar>
Matrix<Scalar> precision_of_patches(const Matrix<Scalar>& x, const Extents& shape,
                                    WholePatches whole, Session& session) {
  constexpr Index most_patches = 4096;
  const Offsets within = places_of_part(shape, whole.patch);
  const Index size = std::ssize(within);
  if (size == 1) return {};
  Random random(0);
  Matrix<Scalar> rows(std::min(most_patches, std::ssize(whole.places)), size);
  for (Index i = 0; i < rows.rows(); ++i) {
    std::swap(whole.places[i], whole.places[i + random.bits() % (whole.places.size() - i)]);
    for (Index j = 0; j < size; ++j) rows(i, j) = conj(x(whole.places[i] + within[j]));
  }
  const Matrix<Scalar> forwards = gram_matrix<Scalar>(rows, session.context);
  Matrix<Scalar> covariance = forwards;
  for (Index i = 0; i < size * size; ++i) covariance(i) += conj(forwards(size * size - 1 - i));
  SVDResult<Scalar> shapes = svd_of(covariance, session);
  if (shapes.S[0] == 0) return {};
  Vector<double> variances = divided(shapes.S, shapes.S[0]);
  for (double& variance : variances) variance += 1e-9;
  return product_of<Scalar>(scaled_columns(shapes.U, variances, -1), adjoint_of<Scalar>(shapes.U),
                            session.context);
}

// Minimises y^H K y over the entries that are free, by conjugate gradients. K is the circular
// convolution with this spectrum.
inline void minimize_over_gaps(Matrix<Complex>& y, const Matrix<double>& is_free,
                               const Vector<double>& gain, const Extents& lengths, double tol,
                               Context& context) {
  constexpr int most_steps = 200;
  const auto slope = [&](const Matrix<Complex>& z) {
    Matrix<Complex> image =
        transformed(conjugate_of(scaled_rows(transformed(z, lengths), gain)), lengths);
    for (Index i = 0; i < image.size(); ++i) image(i) = is_free(i) * conj(image(i));
    context.poll();
    return image;
  };
  Matrix<Complex> residual = negated(slope(y));
  Matrix<Complex> direction = residual;
  const double first = energy_of(residual);
  double square = first;
  for (int step = 0; step < most_steps && square > tol * tol * first; ++step) {
    const Matrix<Complex> image = slope(direction);
    double curvature = 0;
    for (Index i = 0; i < image.size(); ++i) curvature += times_conj(image(i), direction(i)).real();
    if (curvature <= 0) break;
    y = added(std::move(y), square / curvature, direction);
    residual = added(std::move(residual), -square / curvature, image);
    const double before = std::exchange(square, energy_of(residual));
    direction = added(residual, square / before, direction);
  }
}

// The filling whose patches are likeliest, for the covariance of those without gaps; or an empty
// one. That is autoregressive interpolation. Without noise it is exact, if a patch exceeds the
// rank.
template <class Scalar>
Matrix<Scalar> like_whole_patches(const Matrix<Scalar>& x, const Matrix<double>& known,
                                  const Extents& lengths, Session& session,
                                  Index largest_patch = 100, double tol = 1e-10) {
  const Extents shape = concatenated({x.cols()}, lengths);
  const WholePatches whole(known, shape, largest_patch);
  const Matrix<Scalar> precision = precision_of_patches(x, shape, whole, session);
  if (precision.size() == 0) return {};
  // A margin counts as a gap too, and keeps the ends apart in a circular convolution.
  Extents padded = shape;
  for (Index axis = 1; axis < std::ssize(shape); ++axis)
    padded[axis] = fast_dft_length(shape[axis] + 2 * whole.patch[axis]);
  const Extents grid(padded.begin() + 1, padded.end());
  Matrix<Complex> kernel = zeros<Complex>(count_of(grid), 1);
  for (Index i = 0; i < precision.size(); ++i) {
    Index place = 0;
    for (Index axis = 1; axis < std::ssize(shape); ++axis) {
      const Along along(whole.patch, axis);
      const Index lag = i % precision.rows() / along.inner % along.extent -
                        i / precision.rows() / along.inner % along.extent;
      place = place * padded[axis] + (lag + padded[axis]) % padded[axis];
    }
    kernel(place) += precision(i);
  }
  const Matrix<double> gain = converted<double>(transformed(kernel, grid));
  const Offsets inside = places_of_part(padded, shape);
  Matrix<Complex> y = zeros<Complex>(kernel.size(), x.cols());
  Matrix<double> is_free = Matrix<double>::Ones(y.rows(), y.cols());
  for (Index i = 0; i < x.size(); ++i) {
    y(inside[i]) = x(i);
    is_free(inside[i]) = 1 - known(i);
  }
  minimize_over_gaps(y, is_free, vector_of(gain.data(), gain.size()), grid, tol, session.context);
  return converted<Scalar>(matrix_of(gathered(y.data(), inside).data(), x.rows(), x.cols()));
}

}  // namespace isodiag::detail
