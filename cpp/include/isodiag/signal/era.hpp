// Juang and Pappa's eigensystem realization algorithm: a balanced state-space model with given
// impulse responses.
#pragma once

#include <algorithm>
#include <optional>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#include "isodiag/signal/fitting/misfit.hpp"
#include "isodiag/signal/state_space.hpp"

namespace isodiag {
namespace detail {

// C B, C A B, ..., as (count, outputs, inputs) in C order. They may overflow. Each stretch of them
// takes one product.
template <class Scalar>
Vector<Scalar> responses_of(const Matrix<Scalar>& a, Matrix<Scalar> state, const Matrix<Scalar>& c,
                            Index count, Context& context) {
  const auto of = [&](const Matrix<Scalar>& left, const Matrix<Scalar>& right) {
    return product_of<Scalar>(left, right, context);
  };
  Vector<Scalar> responses = Vector<Scalar>::Zero(count * c.rows() * state.cols());
  if (a.size() == 0) return responses;
  Matrix<Scalar> seen = c;
  Matrix<Scalar> leap = a;
  for (Index stretch = 1; stretch * stretch < count; stretch *= 2) {
    seen = stacked(seen, of(seen, leap));
    leap = of(leap, leap);
  }
  for (Index first = 0; first < responses.size(); first += seen.rows() * state.cols()) {
    const Matrix<Scalar> part = transpose_of<Scalar>(of(seen, state));
    std::copy_n(part.data(), std::min(part.size(), responses.size() - first), &responses[first]);
    state = of(leap, state);
    context.poll();
  }
  return responses;
}

template <class Scalar>
std::vector<signal::Mode> modes_of_responses(const Matrix<Scalar>& a, const Matrix<Scalar>& c,
                                             const Vector<Scalar>& markov, const Extents& shape,
                                             double dt, double max_damping, Session& session) {
  const Index rows = (shape[0] - 1) / 2;
  // A model that takes half of the matrix leaves too little to measure the noise by.
  const bool has_noise = 2 * a.rows() < (rows - 1) * std::min(shape[1], shape[2]);
  Index clear = 0;
  if (rows > 1) {
    const Frame frame({shape[0] - 2, shape[1], shape[2]}, {rows, shape[1], 1});
    const Vector<Scalar> x = vector_of(&markov[shape[1] * shape[2]], frame.size());
    clear = leading_components(divided(x, size_of(x)), {}, frame, 0, session, a.rows() + 16)
                .choice.count;
  }
  return balanced_modes(a, c, clear > 0 || has_noise ? clear : a.rows(), dt, max_damping, session);
}

template <class Dense>
Dense finite_responses(Dense responses) {
  if (is_finite(responses)) return responses;
  throw std::overflow_error(
      "the response grows beyond the range of a double; ask for fewer samples");
}

}  // namespace detail

namespace signal {

// x[t + 1] = A x[t] + B u[t] and y[t] = C x[t] + D u[t].
template <RealOrComplex Scalar>
struct InputOutputModel : StateSpace<Scalar> {
  Matrix<Scalar> B;
  Matrix<Scalar> D;

  // D, C B, C A B, ...
  [[nodiscard]] std::vector<Matrix<Scalar>> impulse_response(Index samples) const {
    detail::require(samples >= 0, "samples must not be negative");
    detail::Context context;
    const Vector<Scalar> later = detail::finite_responses(
        detail::responses_of(this->A, B, this->C, std::max<Index>(samples - 1, 0), context));
    std::vector<Matrix<Scalar>> blocks(samples, D);
    for (Index t = 1; t < samples; ++t)
      blocks[t] =
          Eigen::Map<const RowMajorMatrix<Scalar>>(&later[(t - 1) * D.size()], D.rows(), D.cols());
    return blocks;
  }
};

template <RealOrComplex Scalar>
struct ERAResult : InputOutputModel<Scalar> {
  // The data, as (N, outputs, inputs) in C order.
  Vector<Scalar> markov;

  // The physical modes, by ascending frequency.
  [[nodiscard]] std::vector<Mode> modes(double max_damping = 0.7,
                                        const Options& options = {}) const {
    const Extents shape{markov.size() / this->D.size(), this->D.rows(), this->D.cols()};
    return detail::in_session(options, [&](detail::Session& session) {
      return detail::modes_of_responses(this->A, this->C, markov, shape, this->dt, max_damping,
                                        session);
    });
  }
};

}  // namespace signal

namespace detail {

// The responses are (N, outputs, inputs) in C order. A caller who has named a likely cause of a
// misfit need not hear of that.
template <class Scalar>
signal::ERAResult<Scalar> era(const Vector<Scalar>& markov, const Extents& shape,
                              std::optional<Index> order, Index rows, bool checks_fit,
                              Session& session) {
  Context& context = session.context;
  const Index block = shape[1] * shape[2];
  require(shape[0] >= 3 && block > 0, "markov needs 3 samples");
  require(rows >= 1 && rows <= shape[0] - 2, "rows must be from 1 to the samples less two");
  require(order.value_or(1) >= 1, "the order must be at least 1");
  require_finite(markov, "markov");
  signal::ERAResult<Scalar> model;
  const BalancedFactors<Scalar> factors(&markov[block], {shape[0] - 2, shape[1], shape[2]}, rows,
                                        order, session);
  model.choice = factors.choice;
  const Matrix<Scalar> later =
      Trajectory<Scalar>(vector_of(&markov[2 * block], factors.frame.size()), factors.frame.levels)
          .times(antilinear, scaled_columns(factors.v, factors.roots, -1), context);
  model.A = scaled_rows(inner_matrix<Scalar>(factors.u, later, context), factors.roots, -1);
  // The first block column and row give these to their own rounding, even if the responses grow.
  const Matrix<Scalar> column =
      transpose_of<Scalar>(matrix_of(&markov[block], shape[2], factors.frame.rows()));
  const Index across = factors.frame.places()[0];
  const Matrix<Scalar> row = matrix_of(
      gathered(&markov[block], places_in_order({across, shape[1], shape[2]}, {1, 0, 2})).data(),
      factors.frame.cols(), shape[1]);
  model.B = scaled_rows(inner_matrix<Scalar>(factors.u, column, context), factors.roots, -1);
  model.C = scaled_columns(transpose_of<Scalar>(inner_matrix<Scalar>(factors.v, row, context)),
                           factors.roots, -1);
  model.D = transpose_of<Scalar>(matrix_of(markov.data(), shape[2], shape[1]));
  model.singular_values = factors.found.S;
  model.info = factors.found.info;

  const Vector<Complex> poles = poles_of(model.A, session);
  const auto by_time = [&](const Scalar* responses) {
    return converted<Complex>(transpose_of<Scalar>(matrix_of(responses, block, shape[0] - 1)));
  };
  std::string doubt;
  if (checks_fit && model.choice.count > 0) {
    doubt = misfit_of_responses(
        by_time(&markov[block]),
        by_time(responses_of(model.A, model.B, model.C, shape[0] - 1, context).data()),
        are_stable(poles));
  }
  if (doubt.empty())
    doubt = instability_of(poles, "lower the order, or give responses that have died away");
  model.warnings = warnings_among({model.choice.warning, factors.warning, doubt});
  return model;
}

}  // namespace detail

namespace signal {

// From the responses to a unit sample, each outputs x inputs. The first is D. The Hankel matrix has
// `rows` block rows, by default (N - 1) / 2. Without an order, the data choose it.
template <RealOrComplex Scalar>
ERAResult<Scalar> era(const std::vector<Matrix<Scalar>>& markov, std::optional<Index> order = {},
                      std::optional<Index> rows = {}, double dt = 1, const Options& options = {}) {
  detail::check_interval(dt);
  detail::require(!markov.empty(), "markov needs 3 samples");
  const Extents shape{std::ssize(markov), markov[0].rows(), markov[0].cols()};
  Vector<Scalar> flat(detail::count_of(shape));
  for (Index t = 0; t < shape[0]; ++t) {
    detail::require(markov[t].rows() == shape[1] && markov[t].cols() == shape[2],
                    "the blocks differ in shape");
    flat.segment(t * markov[0].size(), markov[0].size()) = detail::flat_table(markov[t]);
  }
  ERAResult<Scalar> model = detail::in_session(options, [&](detail::Session& session) {
    return detail::era(flat, shape, order, rows.value_or((shape[0] - 1) / 2), true, session);
  });
  model.dt = dt;
  model.markov = std::move(flat);
  return model;
}

// The same for one input and one output.
template <RealOrComplex Scalar>
ERAResult<Scalar> era(const Vector<Scalar>& markov, std::optional<Index> order = {},
                      std::optional<Index> rows = {}, double dt = 1, const Options& options = {}) {
  std::vector<Matrix<Scalar>> blocks;
  for (const Scalar& sample : markov) blocks.push_back(detail::matrix_of(&sample, 1, 1));
  return era(blocks, order, rows, dt, options);
}

}  // namespace signal
}  // namespace isodiag
