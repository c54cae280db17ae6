// ESPRIT in its least-squares form, which spectroscopy knows as HSVD: a sum of k damped complex
// exponentials fitted to a series, to channels or to an image.
#pragma once

#include <cmath>
#include <complex>
#include <numbers>
#include <optional>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#include "isodiag/signal/arguments.hpp"
#include "isodiag/signal/choosing/components.hpp"
#include "isodiag/signal/fitting/misfit.hpp"
#include "isodiag/signal/fitting/scatter.hpp"
#include "isodiag/signal/fitting/sum.hpp"

namespace isodiag {
namespace detail {

// A row for each term, by ascending frequency. The terms of a slow trend cancel, so their sum is
// kept as a polynomial too.
struct ExponentialTerms {
  Matrix<Complex> rates;
  Matrix<Complex> peaks;
  std::vector<Index> trend;
  Matrix<Complex> polynomial;

  // The sum of some, with a column for each channel.
  [[nodiscard]] Matrix<Complex> sum(std::vector<Index> chosen, const Extents& lengths,
                                    Context& context) const {
    const bool has_trend = std::ranges::all_of(trend, [&](Index j) { return contains(chosen, j); });
    if (has_trend) std::erase_if(chosen, [&](Index j) { return contains(trend, j); });
    const ExponentialSum part{{},
                              has_trend ? polynomial : Matrix<Complex>(),
                              gathered_rows<Complex>(rates, chosen),
                              gathered_rows<Complex>(peaks, chosen)};
    return part.at(lengths, context);
  }

  // The same in the layout of the data, and its real part if those are real.
  template <class Scalar>
  [[nodiscard]] Vector<Scalar> model(const std::vector<Index>& chosen, const Frame& frame,
                                     Context& context) const {
    return frame.from_channels(converted<Scalar>(sum(chosen, frame.lengths(), context)));
  }
};

// Rates and peaks stand for the polynomial as far as cancelling allows. All are scaled by `size`.
inline ExponentialTerms terms_of(ExponentialSum sum, Index length, double size, Session& session) {
  if (sum.slow.size() > 0) {
    const Matrix<Complex> slow = separated(sum.slow, length, session.context);
    sum.peaks = stacked(WaveFit({slow, {length}}, session)
                            .peaks_for(polynomials_at(sum.polynomial, length), session.context),
                        sum.peaks);
    sum.rates = stacked(slow, sum.rates);
  }
  if (!is_finite(sum.peaks) || !std::isfinite(largest_modulus(sum.peaks) * size))
    throw std::overflow_error("the amplitudes exceed the range of a double; scale the series down");
  for (Matrix<Complex>* numbers : {&sum.peaks, &sum.polynomial})
    for (Index i = 0; i < numbers->size(); ++i) (*numbers)(i) *= size;
  const Order order = order_of(sum.rates);
  ExponentialTerms terms{gathered_rows<Complex>(sum.rates, order),
                         gathered_rows<Complex>(sum.peaks, order),
                         {},
                         std::move(sum.polynomial)};
  for (Index j = 0; j < std::ssize(order); ++j)
    if (order[j] < sum.slow.size()) terms.trend.push_back(j);
  return terms;
}

struct EspritFit {
  Vector<double> singular_values;
  Info info;
  ExponentialTerms terms;
  std::string warning;
  signal::Choice choice;
};

template <class Scalar>
EspritFit esprit(const Vector<Scalar>& given, std::optional<Index> k, const Frame& frame,
                 Session& session) {
  frame.require_rank(k.value_or(1), 1);
  frame.require_shifts("esprit");
  require_finite(given, "x");
  const double size = size_of(given);
  const Vector<Scalar> x = divided(given, size);
  const auto [found, choice] = leading_components(x, k, frame, 1, session);
  const Triplets<Scalar> triplets(frame, found);
  const auto summary = at_size(Components<Scalar>{{{}, found.S, {}, found.info}, choice}, size);
  const Extents lengths = frame.lengths();
  EspritFit fit{summary.triplets.S,
                summary.triplets.info,
                terms_of(fit_sum(x, triplets.first(triplets.rank(x, session.aim.tol)), session),
                         lengths[0], size, session),
                {},
                summary.choice};
  // A model may ring where its data have not yet begun.
  if (lengths.size() > 1 || triplets.count() == 0) return fit;
  const Matrix<Complex> data = converted<Complex>(frame.by_channel(given));
  if (Ringing(data, {}).dead_time() == 0) return fit;
  const Matrix<Scalar> model = converted<Scalar>(
      fit.terms.sum(first_numbers(fit.terms.rates.rows()), lengths, session.context));
  fit.warning = Ringing(data, converted<Complex>(model)).misfit_of_onset("k");
  return fit;
}

// The standard errors of the real and the imaginary parts of the rates.
template <class Scalar>
Matrix<Complex> rate_errors(const Vector<Scalar>& given, const ExponentialTerms& terms,
                            const Frame& frame, Session& session) {
  const Index k = terms.rates.rows();
  if (k == 0) return terms.rates;
  const double size = size_of(given);
  return scatter_of_rates(
      terms.rates, divided(terms.model<Scalar>(first_numbers(k), frame, session.context), size),
      divided(given, size), frame, session);
}

}  // namespace detail

namespace signal {

// Those of the frequencies and of the dampings, in their layout.
struct StandardErrors {
  Matrix<double> frequencies;
  Matrix<double> dampings;
};

// The fit is the sum of amplitudes exp((-dampings + 2 pi i frequencies) t) at t = 0, dt, ..., by
// ascending frequency. Each term has a row. The frequencies and dampings have a column for each
// axis along which the window moves, and the amplitudes one for each channel.
template <RealOrComplex Scalar>
class ESPRITResult {
 public:
  ESPRITResult(Vector<Scalar> x, detail::EspritFit fit, detail::Frame frame, double dt)
      : singular_values(std::move(fit.singular_values)),
        info(fit.info),
        warning(std::move(fit.warning)),
        choice(std::move(fit.choice)),
        series_(std::move(x)),
        terms_(std::move(fit.terms)),
        frame_(std::move(frame)),
        dt_(dt) {}

  [[nodiscard]] Matrix<double> frequencies() const {
    return terms_.rates.imag() / (2 * std::numbers::pi * dt_);
  }
  [[nodiscard]] Matrix<double> dampings() const { return -terms_.rates.real() / dt_; }
  [[nodiscard]] Matrix<Complex> amplitudes() const {
    return detail::amplitudes_of(terms_.rates, terms_.peaks, frame_.lengths());
  }

  // The sum of some terms, flat and in C order. For real data it is the real part.
  [[nodiscard]] Vector<Scalar> model(const Indices& indices = {},
                                     const Options& options = {}) const {
    detail::Context context(options);
    return terms_.template model<Scalar>(detail::numbers_of(indices, terms_.rates.rows()), frame_,
                                         context);
  }

  // They take the time of about 70 fits.
  [[nodiscard]] StandardErrors errors(const Options& options = {}) const {
    const Matrix<Complex> both = detail::in_session(options, [&](detail::Session& session) {
      return detail::rate_errors(series_, terms_, frame_, session);
    });
    return {both.imag() / (2 * std::numbers::pi * dt_), both.real() / dt_};
  }

  Vector<double> singular_values;
  Info info;
  // Empty, unless the model misses data that begin with a dead time.
  std::string warning;
  Choice choice;

 private:
  Vector<Scalar> series_;
  detail::ExponentialTerms terms_;
  detail::Frame frame_;
  double dt_;
};

// A real sinusoid takes two terms. If the numerical rank is below k, the result has only that many.
// Without k, the data choose it.
template <RealOrComplex Scalar>
ESPRITResult<Scalar> esprit(const Vector<Scalar>& x, std::optional<Index> k = {},
                            const Window& window = {}, double dt = 1, const Options& options = {}) {
  detail::check_interval(dt);
  const detail::Frame frame = detail::frame_of(window, x.size(), k, 1);
  return detail::in_session(options, [&](detail::Session& session) {
    return ESPRITResult<Scalar>(x, detail::esprit(x, k, frame, session), frame, dt);
  });
}

// The sum over j of amplitudes()[j] exp(rates[j] t), for t = 0, ..., length - 1, by ascending
// frequency.
struct Exponentials {
  Vector<Complex> rates;
  // Each term at the end of the series where it is largest, which cannot underflow.
  Vector<Complex> peaks;
  Index length = 0;

  // Cycles a sample, and rates of decay.
  [[nodiscard]] Vector<double> frequencies() const { return rates.imag() / (2 * std::numbers::pi); }
  [[nodiscard]] Vector<double> dampings() const { return -rates.real(); }

  [[nodiscard]] Vector<Complex> amplitudes() const {
    return detail::amplitudes_of(rates, peaks, {length});
  }

  [[nodiscard]] Vector<Complex> model() const {
    detail::require(rates.size() == peaks.size() && length > 0, "each rate needs a peak");
    detail::Context context;
    return detail::Waves(rates, {length}).sum(peaks, context);
  }
};

// The fit from vectors that the caller has: one exponential for each column of U, the orthonormal
// left vectors of values that stand above rounding error.
template <RealOrComplex Scalar>
Exponentials fit_exponentials(const Vector<Scalar>& series, const Matrix<Scalar>& U,
                              const Options& options = {}) {
  detail::require(U.cols() > 0 && U.cols() < U.rows() && U.rows() + U.cols() - 1 <= series.size(),
                  "U must be left singular vectors of the series, with more rows than columns");
  detail::require_finite(series, "the series");
  detail::Session session({.workers = options.workers, .poll = options.poll});
  detail::require((detail::gram_matrix<Scalar>(U, session.context) -
                   Matrix<Scalar>::Identity(U.cols(), U.cols()))
                          .norm() <= 1e-6,
                  "the columns of U must be orthonormal");
  if (1 - U.row(U.rows() - 1).squaredNorm() >= detail::least_room) {
    const double size = detail::size_of(series);
    const Matrix<Complex> rates = detail::rates_of_steps(detail::graded_eigenvalues(
        detail::shift_increment<Scalar>(U, {U.rows()}, 0, {}, session), 0, session));
    const detail::ExponentialSum sum = detail::nearest_sum(
        Matrix<Complex>(0, 1), rates, detail::divided(series, size).template cast<Complex>(),
        {series.size()}, 1, session);
    if (sum.independence > detail::least_independence) {
      const detail::ExponentialTerms terms = detail::terms_of(sum, series.size(), size, session);
      return {terms.rates, terms.peaks, series.size()};
    }
  }
  throw ConvergenceError(
      "the poles are repeated or nearly infinite; call esprit, remove the series' trend or its "
      "spikes, or take fewer vectors");
}

}  // namespace signal
}  // namespace isodiag
