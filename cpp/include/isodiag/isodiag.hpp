// isodiag: fast, accurate decompositions of Hankel and Toeplitz matrices.
#pragma once

#include "isodiag/matrices/block_hankel.hpp"
#include "isodiag/matrices/block_toeplitz.hpp"
#include "isodiag/matrices/hankel.hpp"
#include "isodiag/matrices/multilevel_hankel.hpp"
#include "isodiag/matrices/multilevel_toeplitz.hpp"
#include "isodiag/matrices/rational_toeplitz.hpp"
#include "isodiag/matrices/toeplitz.hpp"
#include "isodiag/matrices/tridiagonal.hpp"
#include "isodiag/solvers/diagonalize.hpp"
#include "isodiag/solvers/eig.hpp"
#include "isodiag/solvers/eigh.hpp"
#include "isodiag/solvers/solve.hpp"
#include "isodiag/solvers/svd.hpp"
#include "isodiag/solvers/takagi.hpp"
#include "isodiag/solvers/tridiagonalize.hpp"
#include "isodiag/version.hpp"
