// The size of the restarted iteration's basis, which its cost and its kernel must agree on.
#pragma once

#include "isodiag/core/scalars.hpp"

namespace isodiag::detail {

// The least that it needs on each side. The method applies when this is less than the smaller
// dimension.
constexpr Index restarted_capacity(Index k) { return 2 * k + 24; }

// Enough that even values inside the noise seldom need a restart. Memory is touched only as the
// basis grows.
constexpr Index roomy_capacity(Index k) { return 8 * k + 40; }

}  // namespace isodiag::detail
