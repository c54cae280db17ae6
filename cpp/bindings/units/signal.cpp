// The small dense problems of the signal tools.
#define ISODIAG_EXTERN_signal

#include "isodiag/signal/exponentials.hpp"
#include "isodiag/signal/poles.hpp"
