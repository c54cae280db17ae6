// Chooses among the fixed points of gap filling, and says when the known samples cannot.
//
// A fixed point is judged by its misfit on the known samples. Most gaps seldom have a second one
// that matters, so one start is enough unless it ends poorly. Recurring gaps get all starts. The
// answer is open if it differs much from one that fits alike, from the one that fresh noise gives,
// or from one that fits far better with two more components.
#pragma once

#include <algorithm>
#include <cmath>
#include <list>
#include <string>
#include <utility>
#include <vector>

#include "isodiag/signal/gaps/filling.hpp"
#include "isodiag/signal/gaps/guesses.hpp"

namespace isodiag::detail {

// Fillings other than the mean.
template <class Scalar>
std::vector<Vector<Scalar>> guesses_for(const Gaps<Scalar>& gaps) {
  const Frame& frame = *gaps.frame;
  std::vector<Vector<Scalar>> guesses;
  if (frame.moving.empty()) return guesses;
  const Matrix<Scalar> centred = frame.by_channel(difference(gaps.x, gaps.level));
  const Matrix<double> known = frame.by_channel(gaps.known);
  const auto add = [&](const Matrix<Scalar>& guess) {
    if (guess.size() == 0) return;
    scatter(gaps.at_gaps(added(frame.from_channels(guess), 1, gaps.level)).data(), gaps.places,
            guesses.emplace_back(gaps.x).data());
  };
  add(like_whole_patches(centred, known, frame.lengths(), *gaps.session));
  for (const bool is_cubic : {true, false}) add(bridged(centred, known, frame.lengths(), is_cubic));
  return guesses;
}

// Whether a wave is left in the residual, and an alias could have taken its place.
template <class Scalar>
bool ends_poorly(const Filling<Scalar>& filling) {
  const Gaps<Scalar>& gaps = filling.gaps();
  const Triplets<Scalar>& triplets = filling.triplets();
  const double strongest =
      triplets.values()[has_offset(gaps.x, *gaps.frame) && triplets.count() > 1 ? 1 : 0];
  return !filling.is_exact() && gaps.leak * strongest > triplets.last_value() / 2 &&
         filling.freedom() < gaps.count / 4;
}

// Whether chance, or the waves that k leaves out, could explain the greater misfit.
template <class Scalar>
bool fits_alike(const Filling<Scalar>& filling, const Filling<Scalar>& best) {
  if (filling.is_exact() || best.is_exact()) return filling.is_exact();
  // A spare pair of components takes up to 30 of these from the noise.
  const double freedom = best.freedom();
  const double colour = 1 - freedom / best.gaps().count;
  return abs2(filling.misfit()) <= abs2(best.misfit()) * (1 + 30 / freedom + 0.25 * colour);
}

// Its roughness where gaps recur, since aliases are fast; and otherwise its reach.
template <class Scalar>
double wildness_of(const Filling<Scalar>& filling) {
  if (!filling.gaps().are_regular()) return filling.reach();
  const Frame& frame = *filling.gaps().frame;
  double roughness = 0;
  for (const Index axis : frame.moving) {
    const Along along(frame.shape(), axis);
    for (Index line = 0; line < along.lines(); ++line) {
      const Scalar* x = &filling.x()[along.start(line)];
      for (Index t = 2; t < along.extent; ++t, x += along.inner)
        roughness += abs2(x[0] - 2.0 * x[along.inner] + x[2 * along.inner]);
    }
  }
  return roughness;
}

// How far another filling may be from this one, and still be the same answer.
template <class Scalar>
double tolerated_from(const Filling<Scalar>& filling) {
  return std::max(std::min(2 * filling.misfit(), filling.gaps().spread), 0.1 * filling.scale());
}

// The different answers that fit best, with the tamest first.
template <class Scalar>
std::vector<Filling<Scalar>*> answers_among(std::list<Filling<Scalar>>& found) {
  double least = forever;
  for (const auto& filling : found) least = std::min(least, filling.misfit());
  // A component that lies in the gaps fits a few samples at their edges for free.
  std::vector<Filling<Scalar>*> sound;
  for (auto& filling : found) {
    if (found.size() > 1 && (filling.is_exact() || filling.misfit() < 1.2 * least) &&
        !filling.hides_a_component())
      sound.push_back(&filling);
  }
  const auto is_nearer = [](const Filling<Scalar>& a, const Filling<Scalar>& b) {
    return std::pair(a.rank(), a.misfit()) < std::pair(b.rank(), b.misfit());
  };
  if (sound.empty()) return {&*std::min_element(found.begin(), found.end(), is_nearer)};
  for (auto next = sound.begin(); next != sound.end(); ++next)
    std::iter_swap(next, std::min_element(next, sound.end(),
                                          [&](auto* a, auto* b) { return is_nearer(*a, *b); }));
  std::vector<Filling<Scalar>*> answers;
  for (auto* filling : sound) {
    if (answers.empty() || (fits_alike(*filling, *answers[0]) &&
                            filling->distance(*answers[0]) > tolerated_from(*answers[0]))) {
      answers.push_back(filling);
    }
  }
  const auto tamest = std::min_element(answers.begin(), answers.end(), [](auto* a, auto* b) {
    return std::pair(a->rank(), wildness_of(*a)) < std::pair(b->rank(), wildness_of(*b));
  });
  std::rotate(answers.begin(), tamest, tamest + 1);
  return answers;
}

// Fresh noise for the known samples. Signs that hold for a stretch keep the colour of the residual,
// but move it into the frequencies of the fit.
template <class Scalar>
Vector<Scalar> like_residual(const Filling<Scalar>& best, Random& random) {
  const Frame& frame = *best.gaps().frame;
  Vector<Scalar> noise = best.residual();
  for (const Index axis : time_axes(frame)) {
    const Index stretch = std::max<Index>(frame.short_side(axis) / 8, 1);
    Vector<double> signs(frame.shape()[axis]);
    random.fill<double>(signs);
    Groups(frame.shape(), {axis}).for_each([&](Index place, Index t) {
      if (signs[t / stretch] < 0) noise[place] = -noise[place];
    });
  }
  return noise;
}

// The distinct fillings, each near enough to its fixed point to be judged.
template <class Scalar>
class FillingSearch {
 public:
  FillingSearch(const Gaps<Scalar>& gaps, Index limit)
      : gaps_(&gaps), limit_(std::min(limit, trial_passes)) {
    add(found_, gaps.x, gaps.k, Admission::in_tiers);
    const Filling<Scalar>& first = found_.front();
    const bool is_suspect = first.hides_a_component() || first.reach() > 1.5;
    if (is_suspect) add(found_, gaps.x, gaps.k, Admission::warily);
    if (is_suspect || gaps.are_regular() || ends_poorly(first)) {
      const std::vector<Vector<Scalar>> guesses = guesses_for(gaps);
      for (const Vector<Scalar>& guess : guesses) add(found_, guess, gaps.k);
      if (gaps.are_regular()) grow_and_prune(guesses);
    }
    answers_ = answers_among(found_);
  }

  Filling<Scalar>& best() { return *answers_[0]; }

  // The warning for the best one, once it has settled; or nothing.
  std::string doubt() {
    constexpr double most_reach = 10;
    if (best().reach() > most_reach) {
      return text(
          "the filled values lie up to ", whole_number(best().reach()),
          " times as far from the mean as the known ones; unless the signal grows so, lower "
          "k or change the window");
    }
    const Triplets<Scalar> clear = best().triplets().first(std::min(best().rank(), gaps_->k));
    std::string cause = gaps_->are_regular() ? saturated_cycle(gaps_->known, clear) : "";
    if (cause.empty()) cause = claim_of_another();
    if (cause.empty()) return {};
    return text("the known samples leave the gaps open: ", cause,
                ". Try another k, or add a channel that covers the gaps. ",
                longest_gap(gaps_->known, *gaps_->frame));
  }

 private:
  // The passes after which a start is judged, even if it has not come to rest.
  static constexpr Index trial_passes = 60;
  static constexpr Index slow_passes = 20;

  void add(std::list<Filling<Scalar>>& found, const Vector<Scalar>& guess, Index k,
           Admission admission = Admission::at_once) {
    std::vector<const Filling<Scalar>*> others;
    for (const auto& other : found) others.push_back(&other);
    if (!found.emplace_back(*gaps_, guess, k, admission)
             .approach(limit_, gaps_->session->aim.report.part(0.15), others))
      found.pop_back();
  }

  // If waves are left in the residual, lets two more components take one, and goes on.
  void grow_and_prune(const std::vector<Vector<Scalar>>& guesses) {
    const Filling<Scalar>& so_far = *answers_among(found_)[0];
    const Index k = gaps_->k + 2;
    if (so_far.is_exact() || k >= gaps_->frame->rank() || !(so_far.freedom() < gaps_->count / 8))
      return;
    add(grown_, so_far.x(), k);
    for (const Vector<Scalar>& guess : guesses) add(grown_, guess, k);
    for (const auto& filling : grown_) add(found_, filling.x(), gaps_->k);
  }

  // Describes a filling that is as good as the best, and far from it.
  std::string claim_of_another() {
    const auto claim = [&](const std::string& words, double distance) {
      return distance > tolerated_from(best())
                 ? text(words, ", and that differs by ", percentage(distance / gaps_->spread),
                        " of their standard deviation")
                 : "";
    };
    std::string cause;
    for (Index i = 1; i < std::ssize(answers_) && cause.empty(); ++i)
      cause = claim("another filling fits them as well", best().distance(*answers_[i]));
    if (!cause.empty() || best().is_exact()) return cause;
    if (!grown_.empty()) {
      const Filling<Scalar>& richer = *answers_among(grown_)[0];
      if (richer.misfit() < 0.8 * best().misfit())
        cause = claim(text("a filling with k=", gaps_->k + 2, " fits them much better"),
                      best().distance(richer));
    }
    const Frame& frame = *gaps_->frame;
    const bool is_long =
        4 * gap_length(gaps_->known, frame) > frame.short_side(time_axes(frame)[0]);
    // Slow passes show that some change of the filling hardly changes the fit.
    if (cause.empty() &&
        (is_long || gaps_->leak > regular_leak || best().passes_to_approach() > slow_passes))
      cause = claim("their noise alone would give another filling", scatter_by_noise());
    return cause;
  }

  // How far fresh noise moves the filling. One realisation can be well above the root mean square,
  // so that counts a third more. The nearer it is to what is tolerated, the more
  // draws it takes to tell.
  double scatter_by_noise() {
    Random random(0);
    double squares = 0;
    for (int draws = 1;; ++draws) {
      Filling<Scalar> shaken(*gaps_, added(best().x(), 1, like_residual(best(), random)), gaps_->k,
                             Admission::at_once);
      shaken.approach(limit_, {}, {});
      squares += abs2(best().distance(shaken));
      const double moved = 4 * std::sqrt(squares / draws) / 3;
      const double share = moved / tolerated_from(best());
      const bool is_clear = share * (2 * draws + 14) < 2 * draws - 1 || (draws >= 4 && share > 1.5);
      if (is_clear || draws == 16) return moved;
    }
  }

  const Gaps<Scalar>* gaps_;
  Index limit_;
  std::list<Filling<Scalar>> found_;
  std::list<Filling<Scalar>> grown_;  // Those with two more components, if they were sought.
  std::vector<Filling<Scalar>*> answers_;
};

}  // namespace isodiag::detail
