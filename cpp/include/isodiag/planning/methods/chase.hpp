// What the methods share that reach tridiagonal form by chasing bulges, in O(n^2 r) operations and
// O(n r) memory for a bandwidth or rank r. They give no vectors.
#pragma once

#include "isodiag/planning/method.hpp"

namespace isodiag::detail {

inline const char* chase_objection(const Job& job) {
  if (job.vectors) return "gives no eigenvectors; call eigvalsh, or use method='auto'";
  const bool is_hermitian_form = job.form == Form::hermitian || !job.is_complex;
  return job.has_start || !is_hermitian_form || !job.is_hermitian
             ? "takes no start and no complex symmetric form; use method='lanczos'"
             : nullptr;
}

// `bands` is its work in reductions of a band of this width, and `stored` its memory in such bands.
inline Cost chase_cost(const Job& job, const Rates& rates, Index width, double bands,
                       double stored) {
  const auto padded = static_cast<double>(width <= 6 ? width : round_up(width, 8));
  const double n = job.n();
  if (width == 0) return {.seconds = rates.call, .bytes = 400 * n};
  const double reduction = n * n * (rates.chase + 6 * padded * rates.stream);
  const double last_stage = job.question == Question::reduce ? 0 : n * std::log2(n) * rates.root;
  return {.seconds = 2 * rates.call + bands * reduction + last_stage,
          .bytes = 8 * stored * (padded + 4) * (n + 2 * padded) + 400 * n};
}

}  // namespace isodiag::detail
