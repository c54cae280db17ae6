// What divide and conquer finds: all eigenvalues, and the eigenvectors as a product of factors.
#pragma once

#include <cstdint>

#include "isodiag/core/scalars.hpp"
#include "isodiag/kernels/secular/orthogonal.hpp"

namespace isodiag::detail {

// The basis in which the tree sees the matrix. `halves` is the cosines and then the sines.
enum class FirstBasis : std::uint8_t { standard, halves, waves, exponentials };

// The eigenvectors are the basis times `vectors`.
// NOLINTBEGIN(readability-redundant-member-init): GCC wants braces on members that are skipped.
struct ImplicitSpectrum {
  Vector<double> values;  // Ascending.
  FirstBasis basis = FirstBasis::standard;
  Orthogonal vectors{};
};
// NOLINTEND(readability-redundant-member-init)

}  // namespace isodiag::detail
