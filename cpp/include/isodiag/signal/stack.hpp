// What the signal tools do with an ordinary series: one SVD, and perhaps ESPRIT's fit. A stack of
// short series then needs its caller only for those with a trend, a low rank or repeated poles.
#pragma once

#include <algorithm>
#include <optional>
#include <stdexcept>
#include <utility>

#include "isodiag/signal/esprit.hpp"
#include "isodiag/signal/trend.hpp"
#include "isodiag/solvers/svd.hpp"

namespace isodiag::detail {

// Whether the triplets start with no trend, and all stand clear of the solver's error.
template <class Scalar>
bool are_plain(const ConstMatrixRef<Scalar>& u, const Vector<double>& values,
               const ConstMatrixRef<Scalar>& v, double tol) {
  return values[values.size() - 1] > std::max(1e-6, tol) * values[0] &&
         !is_slow<Scalar>(v.rows() >= u.rows() ? v.col(0) : u.col(0));
}

// Of an ordinary series. Many poles are left to a caller with a blocked eigensolver.
template <class Scalar>
std::optional<signal::Exponentials> plain_fit(const Vector<Scalar>& x,
                                              const ConstMatrixRef<Scalar>& u, Context& context) {
  constexpr Index most_poles = 128;
  if (u.cols() > most_poles) return {};
  try {
    return fit_distinct_poles<Scalar>(x, u, context);
  } catch (const ConvergenceError&) {
    return {};
  }
}

template <class Scalar>
struct Head {
  SVDResult<Scalar> triplets;
  bool is_plain = false;
  std::optional<signal::Exponentials> fit;
};

// Nothing if the series has an offset, if the call fails, or if it is the outsider's.
template <class Scalar>
std::optional<Head<Scalar>> head_of(const Vector<Scalar>& x, Index rows, Index k, bool wants_fit,
                                    const Host& host, const Options& options) {
  if (has_offset(x)) return {};
  try {
    const auto a = Hankel<Scalar>::from_series(x, rows);
    const AnyMatrix any(a);
    Run run(any, singular_job(any, Question::svd, k, options), host);
    auto triplets = run.next(options, [&](auto&&... route) { return answer_svd(any, route...); });
    if (!triplets || !run.cause().empty()) return {};
    Head<Scalar> head{.triplets = *std::move(triplets), .fit = {}};
    Context context(options);
    auto& [u, values, vh, info] = head.triplets;
    head.is_plain = are_plain<Scalar>(u, values, transposed_view(vh), options.tol);
    if (wants_fit && head.is_plain) head.fit = plain_fit<Scalar>(x, u, context);
    return head;
  } catch (const ConvergenceError&) {
    return {};
  } catch (const std::overflow_error&) {
    return {};
  }
}

}  // namespace isodiag::detail
