// The answers of Gaussian elimination. A Hermitian matrix is first taken to be positive definite.
#pragma once

#include <memory>
#include <utility>

#include "isodiag/algorithms/rational/filtered.hpp"
#include "isodiag/kernels/band/band_lu.hpp"
#include "isodiag/kernels/dense/lu.hpp"
#include "isodiag/planning/methods/elimination.hpp"
#include "isodiag/planning/methods/series_form.hpp"

namespace isodiag::detail {

// Returns eliminate(pivoting), and tells `factors` of it.
template <class Scalar, class Eliminate>
auto eliminated(bool is_hermitian, Factors<Scalar>& factors, const Eliminate& eliminate) {
  auto lu = is_hermitian ? eliminate(Pivoting::none) : nullptr;
  factors.is_positive_definite = lu && lu->is_complete();
  if (!factors.is_positive_definite) {
    lu = nullptr;
    lu = eliminate(Pivoting::partial);
  }
  factors.determinant = lu->determinant();
  factors.is_stable = true;
  return lu;
}

template <class Scalar>
Factors<Scalar> DenseLuMethod<Scalar>::factor(const AnyMatrix<Scalar>& a, const Job& job,
                                              Context& context) {
  Factors<Scalar> factors;
  const auto lu = eliminated(job.is_hermitian, factors, [&](Pivoting pivoting) {
    return std::make_shared<const DenseLu<Scalar>>(scaled_dense(a, context), pivoting, context);
  });
  require_modest_growth(lu->largest_entry(), a.rows());
  factors.make_inverse = [lu] {
    return [lu, y = Vector<Scalar>(std::ssize(lu->order()))](bool transpose, Vector<Scalar>& x,
                                                             Context& /*context*/) mutable {
      if (transpose) lu->solve_transposed(x);
      for (Index i = 0; i < x.size(); ++i) {
        const Index row = lu->order()[i];
        y[transpose ? row : i] = x[transpose ? i : row];
      }
      x.swap(y);
      if (!transpose) lu->solve(x);
    };
  };
  return factors;
}

// Its inverse takes no transposes.
template <class Scalar, class Entry>
Factors<Scalar> band_factors(const Job& job, const Entry& entry, Context& context) {
  Factors<Scalar> factors;
  const bool is_hermitian = job.is_hermitian && job.structure != Structure::hankel;
  const auto lu = eliminated(is_hermitian, factors, [&](Pivoting pivoting) {
    return std::make_shared<const BandLu<Scalar>>(job.long_side, job.lower_band, job.upper_band,
                                                  entry, pivoting, context);
  });
  require_modest_growth(lu->largest_entry(), 10 + job.lower_band + job.upper_band);
  factors.make_inverse = [lu] {
    return
        [lu](bool /*transpose*/, Vector<Scalar>& x, Context& /*context*/) { lu->solve(x.data()); };
  };
  return factors;
}

inline Factors<double> rational_factors(const AnyMatrix<double>& a, const Job& job,
                                        Context& context) {
  const FilteredForm form(*a.symbol(), a.scale());
  Factors<double> factors = band_factors<double>(job, form, context);
  factors.is_stable = false;  // The filter may magnify the band's errors.
  if (job.needs_determinant) {
    // The band has the numerator for its symbol, which can be far worse conditioned than the whole.
    Vector<double> x(a.rows());
    context.random().fill<double>(x);
    for (int step = 0; step < 3; ++step) {
      x.normalize();
      factors.make_inverse()(false, x, context);
    }
    factors.condition_of_pivots = x.norm() * form.mean_norm(a.rows());
  }
  factors.make_inverse = [form, make = std::move(factors.make_inverse)] {
    return [form, inverse = make()](bool transpose, Vector<double>& x, Context& inner) {
      form.filter(x);
      inverse(transpose, x, inner);
      form.filter_transposed(x);
    };
  };
  return factors;
}

template <class Scalar>
Factors<Scalar> BandLuMethod<Scalar>::factor(const AnyMatrix<Scalar>& a, const Job& job,
                                             Context& context) {
  if constexpr (!is_complex<Scalar>) {
    if (job.is_filtered) return rational_factors(a, job, context);
  }
  if (const auto* t = a.template as<Tridiagonal>()) {
    const double scale = a.scale();
    return band_factors<Scalar>(job, [&](Index i, Index j) { return (*t)(i, j) / scale; }, context);
  }
  const Vector<Scalar> series = toeplitz_series(a);
  // Fewer diagonals below take less work, and a triangular matrix then needs no elimination at all.
  const bool is_turned = job.lower_band > job.upper_band;
  Job own = job;
  if (is_turned) std::swap(own.lower_band, own.upper_band);
  const auto entry = [&, n = a.rows()](Index i, Index j) {
    return series[n - 1 + (is_turned ? j - i : i - j)];
  };
  return from_toeplitz_form(a, job, band_factors<Scalar>(own, entry, context), context, is_turned);
}

ISODIAG_METHOD(DenseLuMethod);
ISODIAG_METHOD(BandLuMethod);

}  // namespace isodiag::detail
