// Does an operator have a singular value, or an eigenvalue, above a bound? The probe asks this of
// what a Lanczos basis has not seen, where a second copy of a value would hide. It stores three
// vectors.
//
// The Lanczos or Golub-Kahan recurrence from a random unit vector x gives unit vectors p_j(A) x.
// While the bound exceeds every Ritz value, p_j grows beyond it, so a vector with a value above the
// bound has a component of at most 1 / p_j(bound) in x. The probe stops when a random vector would
// have so small a component with a probability of about 1e-9.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>

#include "isodiag/core/context.hpp"
#include "isodiag/core/scalars.hpp"
#include "isodiag/core/storage.hpp"
#include "isodiag/kernels/dense/vectors.hpp"

namespace isodiag::detail {

enum class Verdict : std::uint8_t { nothing_above, something_above, undecided };

// p_j(bound), by the pivots of the bound minus the tridiagonal matrix.
class Growth {
 public:
  Growth(double bound, Index length) : bound_(bound), enough_(1e9 * root(length)) {}

  // Takes the next row, and tells whether the bound still exceeds every Ritz value.
  bool admits(double diagonal, double coupling_before) {
    pivot_ = bound_ - diagonal - coupling_before * coupling_before / pivot_;
    return pivot_ >= 0;
  }

  // Takes the coupling after that row.
  bool suffices(double coupling) {
    if (growth_ < enough_) growth_ *= pivot_ / coupling;
    return growth_ >= enough_;
  }

 private:
  double bound_;
  double enough_;
  double pivot_ = 1;
  double growth_ = 1;
};

// For a singular value. Side 0 is the domain and side 1 the range, of these lengths. apply(side, x,
// y) maps x on that side to y on the other; project(side, x) confines x to the subspace and returns
// its norm.
template <class Scalar, class Apply, class Project>
Verdict probe(std::array<Index, 2> lengths, double bound, Index max_products, Context& context,
              const Apply& apply, const Project& project) {
  std::array<Vector<Scalar>, 2> vectors{Vector<Scalar>(lengths[0]),
                                        Vector<Scalar>::Zero(lengths[1])};
  Vector<Scalar> image;
  context.random().fill<Scalar>(vectors[0]);
  double size = project(0, vectors[0]);
  double coupling = 0;
  Growth growth(bound, lengths[0]);
  for (Index step = 0; step < max_products; ++step) {
    if (size == 0) return Verdict::nothing_above;
    const int from = static_cast<int>(step % 2);
    const int to = 1 - from;
    scale_vector<Scalar>(vectors[from], 1 / size, context);
    resize_safely(image, lengths[to]);
    apply(from, vectors[from], image);
    subtract_multiple<Scalar>(image, coupling, vectors[to], context);
    if (!growth.admits(0, coupling)) return Verdict::something_above;
    vectors[to].swap(image);
    coupling = size = project(to, vectors[to]);
    if (growth.suffices(coupling)) return Verdict::nothing_above;
    context.poll();
  }
  return Verdict::undecided;
}

// Decides when a complete reduction may stop because the rest of the matrix is negligible, which
// makes its cost depend on the numerical rank. Small Lanczos coefficients alone do not show that:
// they only prompt a probe.
class RankWatch {
 public:
  RankWatch(Index n, double tol) : level_(std::max(tol / 4, std::max(8.0, root(n)) * epsilon)) {}

  // The error that stopping may cause, relative to the norm.
  [[nodiscard]] double level() const { return level_; }

  // examine(bound, max_products) probes the rest after `step` of `steps`, whose coefficients add up
  // to `latest`.
  template <class Probe>
  bool is_exhausted(Index step, Index steps, double latest, double norm, const Probe& examine) {
    constexpr Index probe_products = 40;
    const double bound = level_ * norm;
    if (step < next_ || steps - step < 16 || latest > bound / 2) return false;
    next_ = step + 4 + step / 8;
    return examine(bound, probe_products) == Verdict::nothing_above;
  }

 private:
  double level_;
  Index next_ = 0;
};

}  // namespace isodiag::detail
