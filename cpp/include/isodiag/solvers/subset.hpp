// Subset, ByIndex and ByValue.
#pragma once

#include "isodiag/core/subset.hpp"  // IWYU pragma: export
