// A path of an earlier release, for Extents.
#pragma once

#include "isodiag/kernels/product/levels.hpp"  // IWYU pragma: export
