// The methods that have SIMD loops of their own, for one instruction set.
#define ISODIAG_INSTANTIATE_TUNED

#include "isodiag/planning/method_table.hpp"
