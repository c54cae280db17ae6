// Counts of the eigenvalues of a Hermitian tridiagonal matrix, in O(n) operations a shift.
#pragma once

#include <algorithm>
#include <vector>

#include "isodiag/algorithms/any_matrix.hpp"
#include "isodiag/core/context.hpp"
#include "isodiag/core/scaling.hpp"
#include "isodiag/kernels/tridiagonal/sturm.hpp"

namespace isodiag::detail {

// A Hermitian one is real. This is divided by its scale.
struct RealTridiagonal {
  template <class Scalar>
  explicit RealTridiagonal(const AnyMatrix<Scalar>& a)
      : diagonal(divided<double>(a.template as<Tridiagonal>()->diagonal().real(), a.scale())),
        offdiagonal(divided<double>(a.template as<Tridiagonal>()->offdiagonal().real(), a.scale())),
        norm(std::max(largest_part(diagonal), largest_part(offdiagonal))),
        counter(diagonal, offdiagonal) {}

  // Counts the eigenvalues below each shift, and if `with_ties` those within rounding error of it.
  std::vector<Index> count(const Vector<double>& shifts, bool with_ties, Context& context) const {
    const Index n = diagonal.size();
    const double margin = (with_ties ? 8 : -8) * epsilon * norm;
    std::vector<Index> counts(shifts.size());
    context.for_pieces(shifts.size(), 12 * (1 + 65536 / n), [&](Index first, Index size) {
      std::vector<double> trials(size);
      for (Index i = 0; i < size; ++i) {
        trials[i] =
            std::clamp((shifts[first + i] + margin) / counter.scale(),
                       2 * std::min(counter.lowest(), -1.0), 2 * std::max(counter.highest(), 1.0));
      }
      const std::vector<Count> results = counter.count(trials);
      for (Index i = 0; i < size; ++i) {
        const bool is_above_zero = with_ties ? shifts[first + i] >= 0 : shifts[first + i] > 0;
        counts[first + i] = norm > 0 ? results[i].below : is_above_zero ? n : 0;
      }
      context.advance_shared(size, shifts.size());
    });
    return counts;
  }

  Vector<double> diagonal;
  Vector<double> offdiagonal;
  double norm;  // From below.
  SturmCounter counter;
};

}  // namespace isodiag::detail
