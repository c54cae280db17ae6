// The shared functions that need no tuning, and the methods that only call the kernels.
#define ISODIAG_EXTERN_common
#define ISODIAG_INSTANTIATE_COMMON

#include "isodiag/algorithms/arnoldi/eigensystem.hpp"
#include "isodiag/core/cpu_quota.hpp"
#include "isodiag/kernels/fft/pocketfft.hpp"
#include "isodiag/planning/method_table.hpp"
