// A state-space model from records of a system's inputs and outputs: a subspace estimate, refined
// to the least errors of prediction, and cut to the states that pass the inputs on.
#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#include "isodiag/signal/era.hpp"
#include "isodiag/signal/systems/balancing.hpp"
#include "isodiag/signal/systems/doubts.hpp"
#include "isodiag/signal/systems/subspace.hpp"

namespace isodiag {
namespace detail {

// C x[t] + D u[t] + offset. It may overflow.
inline Matrix<double> simulated(const Matrix<double>& a, const Matrix<double>& b,
                                const Matrix<double>& c, const Matrix<double>& d,
                                const Vector<double>& offset, const Matrix<double>& first,
                                const Matrix<double>& u, Context& context) {
  Matrix<double> y = added(product_of<double>(u, transpose_of<double>(d), context), 1,
                           filtered(a, b, c, first, u, context));
  for (Index i = 0; i < y.size(); ++i) y(i) += offset[i / y.rows()];
  return y;
}

}  // namespace detail

namespace signal {

// x[t + 1] = A x[t] + B u[t] and y[t] = C x[t] + D u[t] + offset.
struct IdentifyResult : InputOutputModel<double> {
  Vector<double> offset;
  // That with which the model follows its record best.
  Vector<double> initial_state;
  // For each output, the share of its variance that the model reproduces from the inputs alone.
  Vector<double> explained_share;
  // How many states the records clearly show.
  Index clear_order = 0;

  // The physical modes, by ascending frequency.
  [[nodiscard]] std::vector<Mode> modes(double max_damping = 0.7,
                                        const Options& options = {}) const {
    return detail::in_session(options, [&](detail::Session& session) {
      return detail::balanced_modes(A, C, clear_order, dt, max_damping, session);
    });
  }

  // The outputs for these inputs, with a row for each time. By default the state starts at zero.
  [[nodiscard]] Matrix<double> simulate(const Matrix<double>& u,
                                        const Vector<double>& first_state = {}) const {
    detail::require(u.cols() == B.cols(), "u needs a column for each input");
    detail::require(first_state.size() == 0 || first_state.size() == order(),
                    "the first state needs an entry for each state");
    detail::Context context;
    return detail::finite_responses(detail::simulated(A, B, C, D, offset, first_state, u, context));
  }
};

}  // namespace signal

namespace detail {

// Channels without their means, and of variance one unless they are constant.
struct Standardized {
  explicit Standardized(Matrix<double> x)
      : values(std::move(x)), means(values.cols()), scales(values.cols()) {
    const Index n = values.rows();
    for (Index c = 0; c < values.cols(); ++c) {
      const double size = binary_scale(largest_part(&values(0, c), n));
      Vector<double> own = divided(vector_of(&values(0, c), n), size);
      const double mean = sum_of(own.data(), n) / static_cast<double>(n);
      for (double& sample : own) sample -= mean;
      const double spread = std::sqrt(energy_of(own)) / root(n);
      const bool varies = spread > 4 * epsilon;
      for (Index t = 0; t < n; ++t) values(t, c) = varies ? own[t] / spread : 0;
      means[c] = mean * size;
      scales[c] = varies ? spread * size : size;
    }
  }

  Matrix<double> values;
  Vector<double> means;
  Vector<double> scales;
};

// The model of standardized records, with the states that its noise needs too.
class FullModel {
 public:
  FullModel(const Matrix<double>& u, const Matrix<double>& y, const FirstModel& first,
            Session& session)
      : u_(&u), whitening_(first.whitening), session_(&session) {
    const Index n = first.f.rows();
    const Index m = u.cols();
    const Index p = y.cols();
    const Matrix<double> whiten = transpose_of<double>(whitening_);
    const Matrix<double> back = solved(whiten, identity<double>(p), session.context);
    // A last input of ones takes up the offsets.
    predictor_ =
        PredictionFit(side_by_side(u, Matrix<double>::Ones(u.rows(), 1)), of(y, whitening_),
                      session)
            .run({first.f,
                  side_by_side(side_by_side(first.g.leftCols(m), zeros<double>(n, 1)),
                               of(first.g.rightCols(p), back)),
                  of(whiten, first.c), side_by_side(of(whiten, first.d), zeros<double>(p, 1)),
                  zeros<double>(n, 1)});
    const Matrix<double> gain = predictor_.g.rightCols(p);
    direct = of(back, predictor_.d.leftCols(m));
    model = balanced(added(predictor_.f, 1, of(gain, predictor_.c)),
                     added<double>(predictor_.g.leftCols(m), 1, of(gain, predictor_.d.leftCols(m))),
                     of(back, predictor_.c), u, session);
  }

  // The fewest states, from so many down, without the rest of which the likelihood hardly falls.
  [[nodiscard]] Index needed_of(Index order) const {
    Context& context = session_->context;
    Balanced tame = model;
    tame.a = stabilized(model.a, *session_);
    const Index all = model.a.rows();
    const Index p = whitening_.rows();
    const Matrix<double> whole = tame.outputs(*u_, all, context);
    const Matrix<double> memory = stabilized(predictor_.f, *session_);
    const double price = 2 * static_cast<double>(u_->cols() + p) * std::log(1.0 * u_->rows());
    for (order = std::min(order, all); order > 0; --order) {
      const Matrix<double> lost =
          of(added(tame.outputs(*u_, order - 1, context), -1, whole), whitening_);
      const Matrix<double> foreseen =
          filtered(memory, predictor_.g.rightCols(p), predictor_.c, {}, lost, context);
      if (!(energy_of(added(lost, -1, foreseen)) < price * static_cast<double>(all - order + 1)))
        break;
    }
    return order;
  }

  Balanced model;
  Matrix<double> direct;

 private:
  [[nodiscard]] Matrix<double> of(const Matrix<double>& a, const Matrix<double>& b) const {
    return product_of<double>(a, b, session_->context);
  }

  const Matrix<double>* u_;
  Matrix<double> whitening_;
  Session* session_;
  PredictorForm predictor_;
};

// Gives the model the offset and the first state that fit the records best, and measures that fit.
// Its states are still those of the standardized records.
inline void fit_start(signal::IdentifyResult& model, const Standardized& u, const Standardized& y,
                      Context& context) {
  const Index n = y.values.rows();
  const Index p = y.values.cols();
  Matrix<double> given = u.values;
  for (Index i = 0; i < given.size(); ++i) given(i) += u.means[i / n] / u.scales[i / n];
  model.offset = Vector<double>::Zero(p);
  model.initial_state = Vector<double>::Zero(model.order());
  const auto residual = [&] {
    return added(y.values, -1,
                 simulated(model.A, model.B, model.C, model.D, model.offset, model.initial_state,
                           given, context));
  };
  Matrix<double> rest = residual();
  // The second pass is for what the normal equations lose on a large offset.
  for (int pass = 0; pass < 2; ++pass) {
    const Changes changes = best_changes(model.A, model.C, zeros<double>(n, 0),
                                         Matrix<double>::Ones(n, 1), rest, context);
    if (!is_finite(changes.first) || !is_finite(changes.direct)) break;
    model.offset = added(model.offset, 1, vector_of(changes.direct.data(), p));
    model.initial_state =
        added(model.initial_state, 1, vector_of(changes.first.data(), model.order()));
    rest = residual();
  }
  model.explained_share.resize(p);
  for (Index c = 0; c < p; ++c) {
    const double missed = energy_of(&rest(0, c), n) / static_cast<double>(n);
    model.explained_share[c] = missed < 1 ? 1 - missed : 0;
    model.offset[c] = model.offset[c] * y.scales[c] + y.means[c];
  }
}

// The first doubt about a model of standardized records.
inline std::string doubt_about(const signal::IdentifyResult& model, Index samples,
                               double excitation, Session& session) {
  const Vector<Complex> poles = poles_of(model.A, session);
  const Index p = model.C.rows();
  std::vector<std::string> doubts{
      drift_in(poles, samples), instability_of(poles, "lower the order"),
      misfit_of_outputs(sum_of(model.explained_share.data(), p) / static_cast<double>(p),
                        model.order(), model.clear_order)};
  if (are_stable(poles) && std::ranges::any_of(poles, [](Complex z) { return z.imag() > 0; })) {
    constexpr Index count = 256;
    const Vector<double> responses =
        responses_of(model.A, model.B, model.C, count, session.context);
    doubts.push_back(delay_in(
        stacked(matrix_of(model.D.data(), 1, model.D.size()),
                transpose_of<double>(matrix_of(responses.data(), model.D.size(), count)))));
  }
  if (excitation < 1e-7) {
    doubts.emplace_back(
        "u hardly excites some frequencies, so the model holds only for inputs like it; use a "
        "broader input, or keep fewer samples a second");
  }
  doubts = warnings_among(std::move(doubts));
  return doubts.empty() ? "" : doubts[0];
}

inline signal::IdentifyResult identified(const Standardized& u, const Standardized& y,
                                         std::optional<Index> order, double ridge,
                                         Session& session) {
  const Subspace subspace(side_by_side(u.values, y.values), u.values.cols(), order, ridge, session);
  // Where the future inputs follow from the past ones, they also explain away some states.
  const Index hidden = subspace.excitation(8) < 1e-2 ? 4 : 0;
  const Index clear = std::min(
      {clear_states(subspace.strengths) + hidden, std::ssize(subspace.strengths), most_chosen});
  const FullModel full(u.values, y.values, subspace.model(std::max(order.value_or(0), clear)),
                       session);
  const Index needed = full.needed_of(clear);
  const Index n = std::min(order.value_or(needed), full.model.a.rows());

  signal::IdentifyResult model;
  model.A = full.model.a.block(0, 0, n, n);
  model.B = full.model.b.topRows(n);
  model.C = full.model.c.leftCols(n);
  model.D = full.direct;
  fit_start(model, u, y, session.context);
  model.clear_order = needed;
  const std::string doubt = doubt_about(
      model, u.values.rows(), subspace.excitation(2 * ceil_div(n, y.values.cols()) + 6), session);
  model.B = scaled_columns(model.B, u.scales, -1);
  model.C = scaled_rows(model.C, y.scales);
  model.D = scaled_rows(scaled_columns(model.D, u.scales, -1), y.scales);
  if (!is_finite(model.B) || !is_finite(model.D) ||
      y.scales.minCoeff() / u.scales.maxCoeff() < 1e-290)
    throw std::overflow_error("the gain from u to y leaves the range of a double; scale them");
  model.singular_values = vector_of(full.model.values.data(), n);
  model.info = subspace.info;
  model.choice.count = n;
  if (!order) {
    for (Index j = 0; j < std::min(clear + 6, std::ssize(subspace.strengths)); ++j) {
      model.choice.candidates.push_back(j + 1);
      model.choice.scores.push_back(subspace.strengths[j]);
    }
    model.choice.singular_values = full.model.values;
  }
  model.warnings = warnings_among({n < order.value_or(0)
                                       ? text("order is ", order.value_or(0),
                                              ", but the inputs reach the outputs through only ", n,
                                              " states; the model has only those")
                                       : "",
                                   doubt});
  return model;
}

inline signal::IdentifyResult identify(Matrix<double> inputs, Matrix<double> outputs,
                                       std::optional<Index> order, Session& session) {
  require(inputs.cols() > 0 && outputs.cols() > 0 && inputs.rows() == outputs.rows(),
          "u and y need a column for each channel, and as many rows");
  require(inputs.rows() > 0, "u and y are empty");
  require(order.value_or(1) >= 1, "the order must be at least 1");
  require(is_finite(inputs) && is_finite(outputs), "u or y has a NaN or an infinity");
  const Standardized u(std::move(inputs));
  const Standardized y(std::move(outputs));
  // Rounding can leave the covariances of smooth, exact records indefinite.
  for (const double ridge : {1e-12, 1e-10, 1e-8}) {
    try {
      return identified(u, y, order, ridge, session);
    } catch (const ConvergenceError&) {
      continue;
    }
  }
  return identified(u, y, order, 1e-6, session);
}

}  // namespace detail

namespace signal {

// Each column of u is an input, and each of y an output. Without an order, the data choose it.
inline IdentifyResult identify(const Matrix<double>& u, const Matrix<double>& y,
                               std::optional<Index> order = {}, double dt = 1,
                               const Options& options = {}) {
  detail::check_interval(dt);
  IdentifyResult model = detail::in_session(
      options, [&](detail::Session& session) { return detail::identify(u, y, order, session); });
  model.dt = dt;
  return model;
}

}  // namespace signal
}  // namespace isodiag
