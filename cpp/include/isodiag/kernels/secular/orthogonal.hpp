// The records from which divide and conquer applies its eigenvectors.
#pragma once

#include <cstdint>
#include <vector>

#include "isodiag/core/scalars.hpp"

namespace isodiag::detail {

// Row `kept` becomes c times itself plus s times row `freed`.
struct PairRotation {
  std::int32_t kept;
  std::int32_t freed;
  double c;
  double s;
};

// The entries that the arrays of poles and roots have past their end, for whole lanes.
inline constexpr Index spare_places = 16;

// Each as its nearest pole and an offset.
struct Roots {
  Vector<double> origins;
  Vector<double> offsets;
};

// The matrix with entries z_j scale_i / (pole_j - root_i). All arrays have their spare places.
struct SecularVectors {
  Vector<double> poles;
  Roots roots;
  Vector<double> z;
  Vector<double> scales;  // Their signs make the diagonal positive.
  // About the 2-norms of its far field, and of its difference from the identity.
  double far_size = 1;
  double change = 1;

  [[nodiscard]] Index size() const { return poles.size() - spare_places; }
};

// The eigenvectors of one update. Their transpose rotates pairs of rows, multiplies those that are
// kept by the transposed secular vectors, and sends each row to its place.
// NOLINTBEGIN(readability-redundant-member-init): GCC wants braces on members that are skipped.
struct Update {
  std::vector<PairRotation> rotations{};
  std::vector<std::int32_t> kept{};
  SecularVectors vectors{};
  std::vector<std::int32_t> places{};
};

// An orthogonal matrix on some consecutive rows: a dense one, times the updates in turn.
struct Block {
  Index first = 0;
  Index size = 0;
  Matrix<double> dense{};  // Empty for the identity.
  std::vector<Update> updates{};
};
// NOLINTEND(readability-redundant-member-init)

// The product of the stages, in turn. The blocks of one stage share no rows.
using Orthogonal = std::vector<std::vector<Block>>;

}  // namespace isodiag::detail
