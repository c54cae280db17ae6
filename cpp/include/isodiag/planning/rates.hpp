// Every constant of the cost models that depends on the machine: the seconds of one unit of work.
// Each model is a sum of these times counts, so `bench/python/run.py rates` refits them by least
// squares. They are from two cores of a 2.0 GHz Skylake Xeon with AVX2; mostly their ratios
// matter.
//
// n is the order, r a number of steps or a rank, and an entry is one double of a vector.
#pragma once

#include <array>
#include <utility>

namespace isodiag::detail {

#define ISODIAG_RATES(RATE)                                                                  \
  RATE(product_call, 5e-7)         /* an FFT product and the vector work around it */        \
  RATE(product_entry, 7.8e-10)     /* and each entry and level of it */                      \
  RATE(projection_entry, 1.4e-10)  /* an entry of a basis, against one vector */             \
  RATE(restart_step, 7e-7)         /* a Ritz value, at each product */                       \
  RATE(complete_call, 5.8e-5)      /* a complete Lanczos run */                              \
  RATE(complete_values, 3e-10)     /* r^2 entries of its bases, without vectors */           \
  RATE(complete_vectors, 4.2e-10)  /* and with them */                                       \
  RATE(qr_real, 4e-8)              /* r^2 of a real tridiagonal matrix */                    \
  RATE(qr_complex, 9e-8)           /* of a complex one */                                    \
  RATE(qr_bidiagonal, 7e-8)        /* of a bidiagonal one */                                 \
  RATE(qr_vectors, 3.5e-8)         /* what recording its rotations adds, on each side */     \
  RATE(rotation_entry, 8e-11)      /* r^2 entries of the real rotations of vectors */        \
  RATE(bilinear_square, 3.4e-7)    /* n^2 of complex-orthogonal Lanczos */                   \
  RATE(bilinear_cube, 6e-10)       /* n^3, twice with vectors */                             \
  RATE(durbin_pass, 7.5e-6)        /* Durbin's recursion at eight shifts */                  \
  RATE(durbin_row, 4e-8)           /* n of it */                                             \
  RATE(durbin_square, 6e-10)       /* n^2, three times if complex */                         \
  RATE(chase_call, 1.6e-4)         /* a bulge chase */                                       \
  RATE(chase_square, 3e-9)         /* n^2 of the bisection after it */                       \
  RATE(chase_step, 1.2e-8)         /* n^2 of a band's reduction */                           \
  RATE(chase_width, 5.3e-10)       /* and n^2 r */                                           \
  RATE(chase_block, 1.3e-9)        /* n r^2 */                                               \
  RATE(cauchy_call, 1.2e-4)        /* the Cauchy route */                                    \
  RATE(cauchy_row, 2.1e-6)         /* n of it */                                             \
  RATE(cauchy_real_square, 2.9e-8) /* n^2 */                                                 \
  RATE(cauchy_real_rank, 3.0e-10)  /* n^2 r */                                               \
  RATE(cauchy_complex_square, 2.8e-8)                                                        \
  RATE(cauchy_complex_rank, 1.3e-9)                                                          \
  RATE(cauchy_block, 1.3e-8)          /* n r^2, three times if complex */                    \
  RATE(divide_call, 4e-4)             /* divide and conquer */                               \
  RATE(divide_row, 4e-7)              /* n of each level */                                  \
  RATE(divide_leaf, 5e-8)             /* n times the rows of a leaf */                       \
  RATE(divide_root, 4.5e-7)           /* a root of an update */                              \
  RATE(divide_entry, 2.6e-8)          /* an entry of a vector that goes through it */        \
  RATE(sturm_value, 5e-6)             /* an eigenvalue by Sturm counts */                    \
  RATE(sturm_row, 5.7e-9)             /* n of it */                                          \
  RATE(sturm_vector, 6e-8)            /* n of its vector */                                  \
  RATE(gram_lag, 1.1e-9)              /* n of a lag at 106 bits, four times if complex */    \
  RATE(gram_cube, 1e-9)               /* r^3 of the lag matrix's factor */                   \
  RATE(gram_vector, 3.6e-9)           /* n of a long vector */                               \
  RATE(lapack_call, 7e-5)             /* NumPy's LAPACK, which Python adds as a candidate */ \
  RATE(lapack_svd_square, 1.4e-7)     /* entries of the matrix, for its values */            \
  RATE(lapack_svd_cube, 2e-10)        /* and those times n */                                \
  RATE(lapack_vectors_square, 1.7e-7) /* what its vectors add */                             \
  RATE(lapack_vectors_cube, 1.9e-10)                                                         \
  RATE(lapack_eigh_square, 8.5e-8) /* the same for a Hermitian matrix */                     \
  RATE(lapack_eigh_cube, 6.5e-11)                                                            \
  RATE(lapack_eigenvectors_square, 1e-7)                                                     \
  RATE(lapack_eigenvectors_cube, 5e-11)                                                      \
  RATE(lapack_eig_square, 6.8e-7) /* and for any other, twice with vectors */                \
  RATE(lapack_eig_cube, 7.6e-10)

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
