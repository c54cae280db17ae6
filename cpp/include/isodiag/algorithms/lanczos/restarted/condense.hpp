// A thick restart (Wu and Simon). The Ritz vectors that are kept all couple to the next Lanczos
// vector. A small Lanczos run on their values, from those couplings, makes the matrix tridiagonal
// again; reversed, it ends where the next step starts.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <utility>
#include <vector>

#include "isodiag/algorithms/lanczos/basis.hpp"
#include "isodiag/algorithms/lanczos/restarted/ritz_pairs.hpp"
#include "isodiag/core/context.hpp"
#include "isodiag/core/scalars.hpp"
#include "isodiag/kernels/dense/tall_products.hpp"

namespace isodiag::detail {

template <class Scalar>
struct Condensed {
  std::array<Matrix<Scalar>, 2> coordinates;  // Of each side.
  Coefficients<Scalar> t;
};

// Writes the coefficients from the back of `t`, and returns each side's vectors, the last first.
template <class Scalar>
std::array<Matrix<Scalar>, 2> tridiagonalize_diagonal(const Vector<double>& values,
                                                      const Vector<Scalar>& couplings,
                                                      Recurrence recurrence, double noise,
                                                      Coefficients<Scalar>& t, Context& context) {
  const Index count = values.size();
  const Index sides = recurrence.sides();
  std::vector<Basis<Scalar>> bases;
  bases.reserve(sides);
  for (Index side = 0; side < sides; ++side) {
    bases.emplace_back(count, count, Orthogonality::full, 0, context);
  }
  Vector<Scalar> image = couplings;
  for (Index step = 0, j = t.beta.size() - 1; step < sides * count; ++step, --j) {
    Basis<Scalar>& basis = bases[j % sides];
    basis.candidate() = image;
    t.beta[j] = basis.append(step == 0 ? 0 : noise);
    const VectorRef<Scalar> x = basis[basis.size() - 1];
    for (Index i = 0; i < count; ++i) image[i] = values[i] * recurrence.twisted(x[i]);
    if (sides == 1) t.alpha[j] = dot<Scalar>(x, image, context);
    if (recurrence.is_linear()) t.alpha[j] = std::real(t.alpha[j]);
    context.poll();
  }
  std::array<Matrix<Scalar>, 2> vectors;
  for (Index side = 0; side < sides; ++side) {
    vectors[side] = std::move(bases[side]).release(count);
    vectors[side].rowwise().reverseInPlace();
  }
  return vectors;
}

// Pairs with a residual of at most `negligible` stay as they are, and gather no more error.
template <class Scalar>
Condensed<Scalar> condense(const RitzPairs<Scalar>& kept, Recurrence recurrence, double coupling,
                           double negligible, double norm, Context& context) {
  const Index count = kept.values.size();
  const Index sides = recurrence.sides();
  const Index rows = kept.left.rows();
  const Vector<double> residuals = coupling * kept.ends(count);
  Order order(count);
  std::iota(order.begin(), order.end(), 0);
  // NOLINTNEXTLINE(modernize-use-ranges): Clang 14 cannot compile a subrange.
  const auto first_active = std::stable_partition(
      order.begin(), order.end(), [&](Index i) { return residuals[i] <= negligible; });
  const Index active = order.end() - first_active;
  const Index settled = count - active;

  Condensed<Scalar> result{
      .coordinates = {kept.other(), kept.left},
      .t = {Vector<Scalar>::Zero(sides * count), Vector<double>::Zero(sides * count)}};
  for (Matrix<Scalar>& x : result.coordinates) reorder_columns<Scalar>(x, order);
  for (Index i = 0; i < settled; ++i) {
    if (sides == 1) {
      result.t.alpha[i] = kept.values[order[i]];
    } else {
      result.t.beta[2 * i] = kept.values[order[i]];
    }
  }
  if (active == 0) return result;

  Vector<double> values(active);
  Vector<Scalar> couplings(active);
  for (Index i = 0; i < active; ++i) {
    values[i] = kept.values[order[settled + i]];
    couplings[i] = coupling * conj(kept.left(rows - 1, order[settled + i]));
  }
  const auto mixtures =
      tridiagonalize_diagonal(values, couplings, recurrence, epsilon * norm, result.t, context);
  for (Index side = 0; side < sides; ++side) {
    const MatrixRef<Scalar> x = result.coordinates[side].rightCols(active);
    multiply_tall<Scalar>(x, x, mixtures[side], context);
  }
  return result;
}

}  // namespace isodiag::detail
