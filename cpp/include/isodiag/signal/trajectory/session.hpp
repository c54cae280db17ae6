// What the many steps of a signal tool share: the options, one clock for cancellation, one rising
// count of progress, and whatever the calling language adds.
#pragma once

#include <algorithm>
#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "isodiag/solvers/call.hpp"

namespace isodiag::detail {

// The progress of a call or of one of its steps. Without a callback it reports nothing.
class Report {
 public:
  Report() = default;
  explicit Report(std::function<void(Index, Index)> callback) {
    if (callback) state_ = std::make_shared<State>(State{std::move(callback)});
  }

  explicit operator bool() const { return state_ != nullptr; }

  // Only the end of the whole call is complete.
  void operator()(double share) const {
    if (!state_ || !(share > 0)) return;
    const double overall = begin_ + std::min(share, 1.0) * (end_ - begin_);
    tell(std::min(static_cast<Index>(overall), total - 1));
  }
  void finish() const {
    if (state_) tell(total);
  }

  // That of a step which takes this share of what is left.
  [[nodiscard]] Report part(double share) const {
    Report step = *this;
    if (state_) step.begin_ = std::clamp(static_cast<double>(state_->reported), begin_, end_);
    step.end_ = step.begin_ + share * (end_ - step.begin_);
    return step;
  }

 private:
  static constexpr Index total = 100;

  struct State {
    std::function<void(Index, Index)> callback;
    Index reported = 0;
  };

  void tell(Index done) const {
    if (done > state_->reported) state_->callback(state_->reported = done, total);
  }

  std::shared_ptr<State> state_;
  double begin_ = 0;
  double end_ = total;
};

// The tolerance of one step, and where it reports.
struct Aim {
  double tol = 0;
  // NOLINTNEXTLINE(readability-redundant-member-init): an initialiser list may then leave it out.
  Report report = {};
};

enum class Driver : std::uint8_t { svd, eigenvalues, eigenvectors };

// A matrix in column order, with the two parts of complex entries side by side.
struct DenseJob {
  Driver driver;
  const double* entries;
  Index rows;
  Index cols;
  Index parts;
  Index k;
};

struct Services {
  Host host = {.room = [](double /*bytes*/) { return installed_memory(); },
               .limit_ends_call = true};
  // Throws because no route fits in memory. Smooth data might need only the second figure.
  std::function<void(double bytes, double least)> refuse = nullptr;
  // A blocked solver for large dense matrices. It gives S, U and Vh^T, or the complex eigenvalues
  // and any vectors, one after another; and nothing if it fails.
  std::function<std::vector<double>(const DenseJob&)> lapack = nullptr;
};

struct Session {
  explicit Session(const Options& given, Services added = {})
      : options(without_progress(given)),
        context(options),
        services(std::move(added)),
        aim{given.tol, Report(given.progress)} {
    require(options.method == Method::automatic || options.method == Method::lanczos ||
                options.method == Method::dense,
            "the method of a signal tool must be automatic, lanczos or dense");
  }

  // Those of one decomposition.
  Options options_for(const Aim& step) {
    Options own = options;
    own.vectors = true;
    own.tol = step.tol;
    if (step.report) {
      own.progress = [report = step.report](Index done, Index total) {
        report(static_cast<double>(done) / static_cast<double>(total));
      };
    }
    return own;
  }

  Options options;
  Context context;
  Services services;
  // That of the whole call.
  Aim aim;
  // Why a decomposition last gave up its first route, if one did.
  std::string fallback;

 private:
  static Options without_progress(Options given) {
    given.progress = nullptr;
    return given;
  }
};

// Returns work(session), for a public call.
template <class Work>
auto in_session(const Options& options, const Work& work) {
  Session session(options);
  auto result = work(session);
  session.aim.report.finish();
  return result;
}

}  // namespace isodiag::detail
