// A first model from inputs and outputs, by Larimore's canonical variate analysis.
//
// The states are the combinations of the past that best predict the future outputs, given the
// future inputs. All that takes only the Gram matrix of the data's block Hankel matrix. It is block
// Toeplitz but for terms at the two ends of the record, so FFTs give it in O(N log lags)
// operations.
#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <stdexcept>
#include <utility>
#include <vector>

#include "isodiag/kernels/dense/orthonormalize.hpp"
#include "isodiag/signal/choosing/states.hpp"
#include "isodiag/signal/fitting/covariances.hpp"

namespace isodiag::detail {

// The covariance of (w[t], ..., w[t + lags - 1]) over all t for which the record has them.
inline Matrix<double> window_covariance(const Matrix<double>& w, Index lags, Session& session) {
  const Index q = w.cols();
  const Index count = w.rows() - lags + 1;
  const Vector<double> whole =
      covariances_of(w, lags, session.aim.report.part(0.1), session.context);
  const auto at = [&](Index t, Index i) { return w(t + i / q, i % q); };
  Matrix<double> sums(lags * q, lags * q);
  Vector<double> means(lags * q);
  for (Index j = 0; j < sums.cols(); ++j) {
    means[j] = j < q ? sum_of(&w(0, j), count) : means[j - q] - at(0, j - q) + at(count, j - q);
    for (Index i = j; i < sums.rows(); ++i) {
      if (j < q) {
        const Index pairs = w.rows() - i / q;
        sums(i, j) = whole[i * q + j] * static_cast<double>(pairs);
        for (Index t = count; t < pairs; ++t) sums(i, j) -= at(t, i) * at(t, j);
      } else {
        sums(i, j) =
            sums(i - q, j - q) - at(0, i - q) * at(0, j - q) + at(count, i - q) * at(count, j - q);
      }
    }
  }
  const auto terms = static_cast<double>(count);
  for (Index j = 0; j < sums.cols(); ++j)
    for (Index i = j; i < sums.rows(); ++i)
      sums(j, i) = sums(i, j) = (sums(i, j) - means[i] * means[j] / terms) / terms;
  return sums;
}

// x[t + 1] = F x[t] + G (u[t], y[t]), and the prediction of y[t] is C x[t] + D u[t]. The outputs
// times `whitening` have prediction errors that are independent and of variance one.
struct FirstModel {
  Matrix<double> f;
  Matrix<double> g;
  Matrix<double> c;
  Matrix<double> d;
  Matrix<double> whitening;
};

class Subspace {
 public:
  // The columns are the inputs and then the outputs, all centred and of variance one or zero.
  Subspace(const Matrix<double>& w, Index inputs, std::optional<Index> order, double ridge,
           Session& session)
      : inputs_(inputs), channels_(w.cols()), samples_(w.rows()), session_(&session) {
    const Index least = order ? ceil_div(*order, channels_ - inputs) : 2;
    const Index needed = (2 * least + 1) * (channels_ + 1) + 4;
    if (samples_ < needed) {
      throw std::invalid_argument(text("u and y have ", samples_, " samples, but ",
                                       order ? "this order" : "a model", " needs ", needed,
                                       " with ", channels_, " channels; time runs along axis 0"));
    }
    const Index longest = std::max(
        least,
        std::min(samples_ / (8 * channels_), std::max<Index>(240 / channels_, 2 * least + 4)));
    covariance_ = window_covariance(w, 2 * longest + 1, session);
    measure_excitation(2 * longest + 1);
    require_excitation(2 * least + 1);
    // The ridge stands for a little white noise, without which exact data would be singular.
    for (Index i = 0; i < covariance_.rows(); ++i) covariance_(i, i) += ridge;
    rows_ = std::min({longest, (std::ssize(innovations_) - 1) / 2,
                      std::max({2 * memory_within(longest), 2 * least + 2, Index{10}})});
    correlate();
    // Fewer lags have less chance in them, and so show a weak state that dies quickly.
    if (const Index brief = std::max<Index>(2 * least + 2, 10); 2 * brief <= rows_) {
      const Index clear = clear_states(strengths);
      Subspace shorter = *this;
      shorter.rows_ = brief;
      shorter.correlate();
      const Index last = order.value_or(0) - 1;
      if (last >= clear ? shorter.strengths[last] > strengths[last]
                        : clear_states(shorter.strengths) > clear)
        *this = std::move(shorter);
    }
    // With all its states in use, the data may have more than this input can show.
    if (!order && clear_states(strengths) >= rows_ * (channels_ - inputs) && rows_ < longest)
      require_excitation(2 * rows_ + 3);
  }

  // The least share of an input's variance that so many lags before it leave unpredicted.
  [[nodiscard]] double excitation(Index lags) const {
    return innovations_[std::min(lags, std::ssize(innovations_) - 1)];
  }

  [[nodiscard]] FirstModel model(Index order) const {
    Context& context = session_->context;
    const Index outputs = channels_ - inputs_;
    // The columns pick the state, the inputs, the outputs and the next state.
    Matrix<double> picks = zeros<double>((rows_ + 1) * channels_, 2 * order + channels_);
    picks.block(0, 0, states_.rows(), order) = states_.leftCols(order);
    picks.block(channels_, order + channels_, states_.rows(), order) = states_.leftCols(order);
    for (Index i = 0; i < channels_; ++i) picks(states_.rows() + i, order + i) = 1;
    const Matrix<double> joint = inner_matrix<double>(
        picks,
        product_of<double>(covariance_.block(0, 0, picks.rows(), picks.rows()), picks, context),
        context);
    const auto regress = [&](Index on, Index count) {
      return transpose_of<double>(
          solved<double>(joint.block(0, 0, on, on), joint.block(0, on, on, count), context));
    };
    const Matrix<double> next = regress(order + channels_, order);
    const Matrix<double> seen = regress(order + inputs_, outputs);
    const Index known = order + inputs_;
    return {next.leftCols(order), next.rightCols(channels_), seen.leftCols(order),
            seen.rightCols(inputs_),
            inverse_cholesky<double>(joint.block(0, 0, known + outputs, known + outputs), context)
                .block(known, known, outputs, outputs)};
  }

  // The canonical correlations, over the largest that chance would give.
  std::vector<double> strengths;
  Info info;

 private:
  // The places of some channels at some lags.
  [[nodiscard]] Offsets places(Index first_lag, Index lags, Index first, Index count) const {
    return places_of_part({first_lag + lags, channels_}, {lags, count},
                          first_lag * channels_ + first);
  }
  [[nodiscard]] Matrix<double> part(const Offsets& rows, const Offsets& cols) const {
    return gathered_rows<double>(transpose_of<double>(gathered_rows<double>(covariance_, cols)),
                                 rows);
  }
  [[nodiscard]] Matrix<double> whitening_of(const Offsets& some) const {
    return inverse_cholesky(part(some, some), session_->context);
  }

  void measure_excitation(Index lags) {
    const Matrix<double> whitening = whitening_of(places(0, lags, 0, inputs_));
    double least = 1;
    for (Index i = 0; i < whitening.rows(); ++i) {
      const double share = 1 / abs2(whitening(i, i));
      if (!(share > 1e-11)) break;
      least = std::min(least, share);
      if (i % inputs_ == inputs_ - 1) innovations_.push_back(least);
    }
  }

  void require_excitation(Index lags) const {
    const Index found = std::ssize(innovations_);
    if (found >= lags) return;
    if (found == 0) {
      throw std::invalid_argument(
          "u excites the system too little: an input is constant, or a combination of the others; "
          "leave it out, or vary each one independently");
    }
    throw std::invalid_argument(
        text("u excites the system too little: each sample follows exactly from the ", found,
             " before it, as in a sum of few sinusoids or a delayed copy of another input, and the "
             "model needs ",
             lags,
             " independent ones; lower the order, or use inputs with more frequencies, such as "
             "noise, steps or a sweep"));
  }

  // How many lags help to predict the outputs, by Akaike's criterion.
  [[nodiscard]] Index memory_within(Index lags) const {
    const Matrix<double> whitening = whitening_of(places(0, lags + 1, 0, channels_));
    std::vector<double> scores(lags + 1);
    for (Index i = 0; i < whitening.rows(); ++i) {
      if (i % channels_ < inputs_) continue;
      const double share = static_cast<double>(i) / static_cast<double>(samples_);
      scores[i / channels_] += share / (1 - share) - std::log(whitening(i, i));
    }
    return std::ranges::min_element(scores) - scores.begin();
  }

  void correlate() {
    Context& context = session_->context;
    const Offsets ahead = places(rows_, rows_, 0, inputs_);
    const Offsets future = places(rows_, rows_, inputs_, channels_ - inputs_);
    const Offsets given = concatenated(ahead, places(0, rows_, 0, channels_));
    const Index first = std::ssize(ahead);
    const Index past = rows_ * channels_;
    const Matrix<double> whitening = whitening_of(given);
    const Matrix<double> cross = inner_matrix<double>(whitening, part(given, future), context);
    const Matrix<double> own = inverse_cholesky(
        added(part(future, future), -1, gram_matrix<double>(cross.topRows(first), context)),
        context);
    const SVDResult<double> pairs =
        svd_of(product_of<double>(cross.bottomRows(past), own, context), *session_);
    states_ = product_of<double>(whitening.block(first, first, past, past), pairs.U, context);
    info = pairs.info;
    const Index terms = samples_ - covariance_.rows() / channels_ - first;
    const double chance = 1.15 * (root(past) + root(own.rows())) / root(terms);
    strengths.clear();
    for (const double correlation : pairs.S)
      strengths.push_back(correlation / std::min(chance, 0.999));
  }

  Index inputs_;
  Index channels_;
  Index samples_;
  Session* session_;
  Matrix<double> covariance_;
  // The excitation at each lag, as far as there is any.
  std::vector<double> innovations_;
  // The lags of the past, and of the future.
  Index rows_ = 0;
  // A column for each, which acts on the past.
  Matrix<double> states_;
};

}  // namespace isodiag::detail
