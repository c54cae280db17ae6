// The shared kernels on vectors, and the products of the matrices.
#define ISODIAG_EXTERN_dense

#include "isodiag/dense/completion.hpp"
#include "isodiag/dense/ordering.hpp"
#include "isodiag/dense/orthonormalize.hpp"
#include "isodiag/dense/products.hpp"
#include "isodiag/dense/projection.hpp"
#include "isodiag/dense/tall_products.hpp"
#include "isodiag/dense/vectors.hpp"
#include "isodiag/matrices/any_matrix.hpp"
#include "isodiag/matrices/convolution.hpp"
