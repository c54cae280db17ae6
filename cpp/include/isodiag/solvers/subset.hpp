// Subset, ByIndex and ByValue.
#pragma once

#include "isodiag/planning/subset.hpp"  // IWYU pragma: export
