// The size of the restarted iteration's basis, which its cost and its kernel must agree on.
#pragma once

#include "isodiag/core/scalars.hpp"

namespace isodiag::detail {

// Steps between restarts, at most. The method applies when this is less than the smaller dimension.
constexpr Index restarted_capacity(Index k) { return 2 * k + 24; }

}  // namespace isodiag::detail
