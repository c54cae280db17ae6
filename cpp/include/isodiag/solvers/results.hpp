// SVDResult, TakagiResult, EighResult and EigResult.
#pragma once

#include "isodiag/planning/results.hpp"  // IWYU pragma: export
