// What every solver takes (Options) and reports (Info).
#pragma once

#include <cstdint>
#include <functional>

#include "isodiag/core/scalars.hpp"

namespace isodiag {

enum class Method : std::uint8_t {
  automatic,
  lanczos,
  durbin,
  quasiseparable,
  givens_weight,
  band,
  cauchy,
  sturm,
  gram,
  divide,
  schur,
  hierarchical,
  dense,
  shift_invert,
  aberth,
  arnoldi
};

struct Options {
  // A named method runs, or the call throws.
  Method method = Method::automatic;
  // Whether calls that can return vectors compute them.
  bool vectors = true;
  // Wanted error relative to the 2-norm of the matrix. Zero is full accuracy.
  double tol = 0;
  // Threads. Zero is default_workers(). The result does not depend on it.
  int workers = 0;
  // Seed of the random start vectors.
  std::uint64_t seed = 0;
  // Products after which a restarted iteration ends the call with ConvergenceError. With zero,
  // another method takes over when that should be quicker.
  Index max_products = 0;
  // Receives (done, total) on the calling thread.
  std::function<void(Index, Index)> progress = nullptr;
  // Called on the calling thread about every 50 ms. Throw from it to cancel the call.
  std::function<void()> poll = nullptr;
  // For a caller with a dense solver to fall back on: eig throws at the first costly difficulty.
  bool impatient = false;
};

struct Info {
  // The method that ran.
  Method method = Method::lanczos;
  // The absolute error of the values, from above.
  double error_estimate = 0;
  // Products of the matrix or its adjoint with a vector.
  Index products = 0;
  // Implicit QR sweeps, or those of Aberth's iteration.
  Index sweeps = 0;
  // Thick restarts, fresh start vectors, patches, and compressions that were repeated at a higher
  // rank.
  Index restarts = 0;
  // Lanczos vectors that were orthogonalised against all earlier ones.
  Index reorthogonalizations = 0;
  // Shifts at which Durbin's recursion ran, or Aberth's iteration took a determinant; and how many
  // of Durbin's needed extra precision.
  Index recursions = 0;
  Index precise_recursions = 0;
  // The rank to which the Cauchy route, or divide and conquer, compressed the blocks off the
  // diagonal.
  Index rank = 0;
};

}  // namespace isodiag
