// Orders the states of a model by how much of a record of inputs they pass to the outputs, as in
// Moore's balanced realisation. The first states are then a model of lower order.
#pragma once

#include <algorithm>
#include <cmath>

#include "isodiag/signal/systems/predictor.hpp"

namespace isodiag::detail {

struct Balanced {
  Matrix<double> a;
  Matrix<double> b;
  Matrix<double> c;
  Vector<double> values;

  // The outputs of the first states, from rest.
  [[nodiscard]] Matrix<double> outputs(const Matrix<double>& u, Index order,
                                       Context& context) const {
    return filtered(a.block(0, 0, order, order), b.topRows(order), c.leftCols(order), {}, u,
                    context);
  }
};

// R with R R^T equal to a semidefinite matrix.
inline Matrix<double> root_of(const Matrix<double>& gram, Session& session) {
  SVDResult<double> parts = svd_of(gram, session);
  for (double& value : parts.S) value = std::sqrt(value);
  return scaled_columns(std::move(parts.U), parts.S);
}

// States that pass nothing, to rounding, are left out.
inline Balanced balanced(const Matrix<double>& a, const Matrix<double>& b, const Matrix<double>& c,
                         const Matrix<double>& u, Session& session) {
  if (a.size() == 0) return {a, b, c, {}};
  Context& context = session.context;
  const auto of = [&](const Matrix<double>& left, const Matrix<double>& right) {
    return product_of<double>(left, right, context);
  };
  Matrix<double> leap = stabilized(a, session);
  const Matrix<double> reached = root_of(
      gram_matrix<double>(filtered(leap, b, identity<double>(a.rows()), {}, u, context), context),
      session);
  Matrix<double> seen = gram_matrix<double>(c, context);
  for (Index span = 1; span < u.rows() && largest_modulus(leap) > 1e-20; span *= 2) {
    seen = added(seen, 1, inner_matrix<double>(leap, of(seen, leap), context));
    leap = of(leap, leap);
  }
  seen = root_of(seen, session);
  SVDResult<double> pairs = svd_of(inner_matrix<double>(seen, reached, context), session);
  Vector<double> roots = pairs.S;
  for (double& value : roots) value = std::sqrt(value);
  const Index kept =
      std::ranges::count_if(pairs.S, [&](double value) { return value > 1e-9 * pairs.S[0]; });
  const Matrix<double> left = scaled_columns(of(seen, pairs.U.leftCols(kept)), roots, -1);
  const Matrix<double> right =
      scaled_columns(of(reached, transposed_view(pairs.Vh).leftCols(kept)), roots, -1);
  return {inner_matrix<double>(left, of(a, right), context), inner_matrix<double>(left, b, context),
          of(c, right), divided(pairs.S, root(u.rows()))};
}

}  // namespace isodiag::detail
