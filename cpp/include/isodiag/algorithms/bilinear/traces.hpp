// The traces of A and A^2, which the eigenvalues and their squares must add up to. A value that is
// wrong, missing or doubled shows there, whatever the vectors say.
#pragma once

#include <cmath>
#include <cstdlib>

#include "isodiag/algorithms/any_matrix.hpp"
#include "isodiag/core/errors.hpp"
#include "isodiag/core/scalars.hpp"
#include "isodiag/core/scaling.hpp"

namespace isodiag::detail {

struct Traces {
  Complex first;
  Complex second;

  // Whether they agree with those of these values, each of which has an error.
  [[nodiscard]] bool match(const Vector<Complex>& values, const Vector<double>& errors) const {
    return std::abs(values.sum() - first) <= 4 * errors.sum() &&
           std::abs(values.cwiseProduct(values).sum() - second) <=
               8 * errors.dot(values.cwiseAbs() + errors) + slack;
  }

  double slack = 0;  // The rounding error of `second`.
};

inline Traces tridiagonal_traces(const Vector<Complex>& diagonal,
                                 const Vector<Complex>& offdiagonal) {
  return {.first = diagonal.sum(),
          .second = diagonal.array().square().sum() + 2.0 * offdiagonal.array().square().sum(),
          .slack = 16 * root(diagonal.size()) * epsilon *
                   (diagonal.squaredNorm() + 2 * offdiagonal.squaredNorm())};
}

// Of a symmetric matrix, divided by its scale.
inline Traces traces_of(const AnyMatrix<Complex>& a) {
  const double scale = a.scale();
  if (const auto* k = a.as<Tridiagonal>()) {
    return tridiagonal_traces(divided(k->diagonal(), scale), divided(k->offdiagonal(), scale));
  }
  const Index n = a.rows();
  Traces traces{.first = 0, .second = 0, .slack = 16 * root(n) * epsilon * a.sum_of_squares()};
  for (Index i = 0; i < n; ++i) traces.first += a(i, i) / scale;
  if (const auto* m = a.as<Multilevel>()) {
    traces.second = Access::levels(*m).sum_over_entries<Complex>([&](Index t) {
      const Complex entry = m->data()[t] / scale;
      return entry * entry;
    });
    return traces;
  }
  if (a.as<Hankel>() == nullptr && a.as<Toeplitz>() == nullptr) refuse_method();
  for (Index k = 0; k < 2 * n - 1; ++k) {
    // Entry k of the series, which appears this often.
    const Index i = k / 2;
    const Complex entry =
        a(i, a.structure() == Structure::toeplitz ? n - 1 - (k - i) : k - i) / scale;
    traces.second += static_cast<double>(n - std::abs(n - 1 - k)) * entry * entry;
  }
  return traces;
}

}  // namespace isodiag::detail
