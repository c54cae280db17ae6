// A path of an earlier release. It holds no public name.
#pragma once

#include "isodiag/planning/planner.hpp"  // IWYU pragma: export
