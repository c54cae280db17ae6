// The shared bulge chases.
#define ISODIAG_EXTERN_band

#include "isodiag/band/band_reduction.hpp"
#include "isodiag/band/block_chase.hpp"
