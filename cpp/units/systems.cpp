// The methods that eliminate or invert, for one instruction set.
#define ISODIAG_EXTERN_systems
#define ISODIAG_INSTANTIATE_SYSTEMS

#include "isodiag/algorithms/inverse/checked.hpp"
#include "isodiag/planning/method_table.hpp"
