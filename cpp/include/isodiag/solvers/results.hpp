// SVDResult, TakagiResult, EighResult and EigResult.
#pragma once

#include "isodiag/core/results.hpp"  // IWYU pragma: export
