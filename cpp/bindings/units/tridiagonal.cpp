// The shared kernels on tridiagonal and bidiagonal matrices.
#define ISODIAG_EXTERN_tridiagonal

#include "isodiag/tridiagonal/bidiagonal_qr.hpp"
#include "isodiag/tridiagonal/bordered_svd.hpp"
#include "isodiag/tridiagonal/complex_orthogonal_qr.hpp"
#include "isodiag/tridiagonal/eigenvalues.hpp"
#include "isodiag/tridiagonal/factorization.hpp"
#include "isodiag/tridiagonal/singular_values.hpp"
#include "isodiag/tridiagonal/symmetric_qr.hpp"
#include "isodiag/tridiagonal/twisted.hpp"
