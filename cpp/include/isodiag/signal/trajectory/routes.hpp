// One SVD of a trajectory matrix or of its remainder, by the planner's routes and the dense one.
#pragma once

#include <algorithm>
#include <optional>
#include <utility>

#include "isodiag/signal/trajectory/remainder.hpp"
#include "isodiag/solvers/remainder.hpp"
#include "isodiag/solvers/svd.hpp"

namespace isodiag::detail {

template <class Scalar>
Cost dense_route(const Frame& frame, const Session& session) {
  return dense_svd_cost(frame.rows(), frame.cols(), parts<Scalar>,
                        suits_lapack(frame.rows(), frame.cols(), parts<Scalar>, session));
}

// The run for the k largest triplets. There is none if the dense route is named, or if it takes
// less time than any other needs to start.
template <class Scalar>
class SvdPlan {
 public:
  SvdPlan(const Vector<Scalar>& x, const Frame& frame, Index k, bool is_remainder, const Aim& aim,
          Session& session)
      : options_(session.options_for(aim)), dense_(dense_route<Scalar>(frame, session)) {
    const Services& services = session.services;
    const bool is_automatic = options_.method == Method::automatic;
    if (options_.method == Method::dense || (is_automatic && dense_.seconds < 3 * Rates().call)) {
      if (services.refuse && dense_.bytes > services.host.room(dense_.bytes))
        services.refuse(dense_.bytes, forever);
      return;
    }
    const AnyMatrix<Scalar> a = matrix_.emplace(x, frame.levels).any();
    Job job = singular_job(a, Question::svd, k, options_);
    job.is_remainder = is_remainder;
    Host host = services.host;
    if (is_automatic) host.outsider = dense_;
    Run& run = run_.emplace(a, job, std::move(host));
    if (services.refuse && !run.goes_on(options_))
      services.refuse(run.routes()[0].cost.bytes, run.least_bytes());
  }
  ~SvdPlan() = default;
  SvdPlan(const SvdPlan&) = delete;
  SvdPlan& operator=(const SvdPlan&) = delete;

  [[nodiscard]] double seconds() const { return run_ ? run_->seconds() : dense_.seconds; }

  // Nothing when it is the turn of the dense route.
  std::optional<SVDResult<Scalar>> answer(const Remainder<Scalar>* rest, Session& session) {
    if (!run_ || !matrix_) return {};
    const AnyMatrix<Scalar> a = matrix_->any();
    auto found = run_->next(options_, [&](const Job& job, int place, Context& context) {
      return rest == nullptr ? answer_svd(a, job, place, context)
                             : answer_remainder(a, rest->factors, rest->known, rest->noise,
                                                rest->precision, job, place, context);
    });
    if (!run_->cause().empty()) session.fallback = run_->cause().substr(0, run_->cause().find(';'));
    return found;
  }

 private:
  Options options_;
  Cost dense_;
  std::optional<Trajectory<Scalar>> matrix_;
  std::optional<Run> run_;
};

// The k largest triplets of an array of order one, or those after a trend's. Their error is
// relative to the first of them.
template <class Scalar>
SVDResult<Scalar> next_triplets(const Vector<Scalar>& x, const Frame& frame,
                                const Triplets<Scalar>& trend, Index k, const Aim& aim,
                                Session& session) {
  session.context.poll();
  std::optional<Remainder<Scalar>> remainder;
  const Remainder<Scalar>* rest =
      trend.count() > 0 ? &remainder.emplace(x, trend, session.context) : nullptr;
  auto found =
      SvdPlan<Scalar>(rest == nullptr ? x : rest->rough, frame, k, rest != nullptr, aim, session)
          .answer(rest, session);
  if (found) return *std::move(found);
  SVDResult<Scalar> result = svd_of(
      rest == nullptr ? dense_trajectory(x, frame.levels) : rest->dense(frame, session.context), k,
      session);
  result.info.error_estimate = allowed_error(std::max(frame.rows(), frame.cols())) * result.S[0];
  if (rest != nullptr && 2 * result.S[0] <= rest->noise) {
    result.S.setZero();
    result.info.error_estimate = rest->noise;
  }
  return result;
}

// Takes the triplets of an array of order one back to its size.
template <class Scalar>
SVDResult<Scalar> at_size(SVDResult<Scalar> triplets, double size) {
  rescale(triplets.S, size);
  triplets.info.error_estimate = scaled_error(triplets.info.error_estimate, size);
  return triplets;
}

}  // namespace isodiag::detail
