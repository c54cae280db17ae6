// Chebyshev series over the samples of an axis, which lie on a scale from -1 to 1.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <utility>

#include "isodiag/signal/trajectory/arrays.hpp"

namespace isodiag::detail {

inline Vector<double> positions_of(Index length) {
  Vector<double> points(length);
  for (Index t = 0; t < length; ++t)
    points[t] = static_cast<double>(2 * t + 1 - length) / std::max<Index>(length - 1, 1);
  return points;
}

// Column j is T_j at the points.
inline Matrix<double> chebyshev_columns(const Vector<double>& points, Index count) {
  Matrix<double> columns(points.size(), count);
  for (Index j = 0; j < count; ++j) {
    for (Index i = 0; i < points.size(); ++i) {
      columns(i, j) = j == 0   ? 1
                      : j == 1 ? points[i]
                               : 2 * points[i] * columns(i, j - 1) - columns(i, j - 2);
    }
  }
  return columns;
}

// An array and its extents.
template <class Scalar>
struct Shaped {
  Vector<Scalar> entries;
  Extents shape;

  // Replaces each line along an axis by map(its start, that of the new line, their step).
  template <class Map>
  void map_lines(Index axis, Index extent, const Map& map) {
    const Along from(shape, axis);
    shape[axis] = extent;
    const Along to(shape, axis);
    Vector<Scalar> mapped(count_of(shape));
    for (Index line = 0; line < from.lines(); ++line)
      map(&entries[from.start(line)], &mapped[to.start(line)], from.inner);
    entries = std::move(mapped);
  }

  // Multiplies each by a matrix.
  void multiply(Index axis, const Matrix<double>& m) {
    map_lines(axis, m.rows(), [&](const Scalar* x, Scalar* y, Index step) {
      for (Index i = 0; i < m.rows(); ++i) {
        Scalar sum = 0;
        for (Index j = 0; j < m.cols(); ++j) sum += m(i, j) * x[j * step];
        y[i * step] = sum;
      }
    });
  }

  // Takes each for a Chebyshev series, and replaces it by so many samples. Clenshaw's recurrence
  // runs on several points at once, since each of its steps waits for the last.
  void evaluate(Index axis, Index length) {
    constexpr Index batch = 8;
    const Index terms = shape[axis];
    const Vector<double> points = positions_of(length);
    map_lines(axis, length, [&](const Scalar* series, Scalar* y, Index step) {
      for (Index first = 0; first < length; first += batch) {
        std::array<double, batch> s{};
        std::array<Scalar, batch> next{};
        std::array<Scalar, batch> after{};
        std::copy_n(&points[first], std::min(batch, length - first), s.begin());
        for (Index j = terms - 1; j > 0; --j) {
          for (Index i = 0; i < batch; ++i)
            after[i] = std::exchange(next[i], series[j * step] - after[i] + 2 * s[i] * next[i]);
        }
        for (Index i = 0; i < std::min(batch, length - first); ++i)
          y[(first + i) * step] = series[0] - after[i] + s[i] * next[i];
      }
    });
  }
};

// The samples of the series in each column.
inline Matrix<Complex> polynomials_at(const Matrix<Complex>& series, Index length) {
  if (series.size() == 0) return Matrix<Complex>::Zero(length, series.cols());
  Shaped<Complex> samples{vector_of(series.data(), series.size()), {series.cols(), series.rows()}};
  samples.evaluate(1, length);
  return matrix_of(samples.entries.data(), length, series.cols());
}

// A polynomial in the position of sample i + j is one in the positions of i and of j. Entry (b, d)
// of matrix a is the coefficient of T_a(i) T_b(j) in T_d. It follows from a small grid of nodes.
inline std::vector<Matrix<double>> two_sided_series(Index terms, Index rows, Index cols) {
  Vector<double> nodes(terms);
  for (Index i = 0; i < terms; ++i)
    nodes[i] = std::sin(std::numbers::pi * static_cast<double>(2 * i + 1 - terms) / (2 * terms));
  Vector<double> grid(terms * terms);
  for (Index i = 0; i < grid.size(); ++i) {
    grid[i] = ((rows - 1) * nodes[i / terms] + (cols - 1) * nodes[i % terms]) /
              std::max<Index>(rows + cols - 2, 1);
  }
  const Matrix<double> at_nodes = chebyshev_columns(nodes, terms);
  Matrix<double> inverse(terms, terms);
  for (Index j = 0; j < terms; ++j)
    for (Index i = 0; i < terms; ++i) inverse(j, i) = (j == 0 ? 1 : 2) * at_nodes(i, j) / terms;
  Shaped<double> table{vector_of(chebyshev_columns(grid, terms).data(), terms * grid.size()),
                       {terms, terms, terms}};
  table.multiply(1, inverse);
  table.multiply(2, inverse);
  std::vector<Matrix<double>> matrices(terms, Matrix<double>(terms, terms));
  for (Index i = 0; i < table.entries.size(); ++i)
    matrices[i / terms % terms](i % terms, i / grid.size()) = table.entries[i];
  return matrices;
}

}  // namespace isodiag::detail
