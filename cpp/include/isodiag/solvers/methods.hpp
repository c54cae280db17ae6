// A path of an earlier release. It holds no public name.
#pragma once

#include "isodiag/planning/method_table.hpp"  // IWYU pragma: export
