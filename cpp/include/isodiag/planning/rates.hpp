// Every constant of the prices that depends on the machine: the seconds of one operation of each
// kind. A price is a sum of these times counts, so `bench/python/run.py rates` refits them by least
// squares. They are from two cores of a 2.45 GHz Zen 3; mostly their ratios matter.
#pragma once

#include <array>
#include <utility>

namespace isodiag::detail {

#define ISODIAG_RATES(RATE)                                                                \
  RATE(call, 2e-5)             /* the set-up of a stage */                                 \
  RATE(fft, 5e-10)             /* an entry of a transform, at one level */                 \
  RATE(stream, 6e-11)          /* a multiply-add along a vector */                         \
  RATE(rotation, 1.5e-8)       /* making a plane rotation, which must wait for the last */ \
  RATE(chase, 3e-9)            /* a row of a bulge chase or of a Sturm count */            \
  RATE(recursion, 2.7e-10)     /* a multiply-add at eight shifts, or at 106 bits */        \
  RATE(root, 2.5e-7)           /* a root of a secular equation */                          \
  RATE(multipole, 4e-9)        /* an entry of a vector, through one update */              \
  RATE(lapack_call, 3.6e-5)    /* NumPy's LAPACK, which Python adds as a route */          \
  RATE(lapack_entry, 4e-8)     /* an entry of its matrix, in one stage */                  \
  RATE(lapack_stream, 2.7e-11) /* a flop of its reductions */                              \
  RATE(lapack_product, 1e-11)  /* a flop of its matrix products */

struct Rates {
#define ISODIAG_FIELD(name, seconds) double name = seconds;
  ISODIAG_RATES(ISODIAG_FIELD)
#undef ISODIAG_FIELD
};

// Each with its name.
inline constexpr std::array rate_fields{
#define ISODIAG_FIELD(name, seconds) std::pair{static_cast<const char*>(#name), &Rates::name},
    ISODIAG_RATES(ISODIAG_FIELD)
#undef ISODIAG_FIELD
};

}  // namespace isodiag::detail
