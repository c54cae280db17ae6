// The shared functions that need no tuning.
#define ISODIAG_EXTERN_core

#include "isodiag/core/cpu_quota.hpp"
#include "isodiag/core/pocketfft.hpp"
