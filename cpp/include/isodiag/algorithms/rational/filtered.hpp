// A rational Toeplitz matrix T as a band (Ansley, "An Algorithm for the Exact Likelihood of a Mixed
// Autoregressive-Moving Average Process"). Let F keep the first r entries of a vector, where r is
// the order of the symbol, and pass the others through its denominator. Then F T F^T has the
// bandwidth r and the determinant of T.
#pragma once

#include <algorithm>
#include <cstdlib>

#include "isodiag/core/double_double.hpp"
#include "isodiag/core/scalars.hpp"
#include "isodiag/kernels/symbol/rational_symbol.hpp"

namespace isodiag::detail {

class FilteredForm {
 public:
  FilteredForm(const RationalSymbol& symbol, double scale) : order_(symbol.order()) {
    const WidePolynomial a = symbol.recurrence();
    const Index degree = std::ssize(a) - 1;
    const WidePolynomial t = symbol.coefficients(order_ + 2 * degree + 1, scale);
    // The sums cancel, so they need the extra precision.
    const auto filtered_once = [&](Index lag) {
      Wide sum;
      for (Index l = 0; l <= degree; ++l) sum = sum + a[l] * t[std::abs(lag - l)];
      return sum;
    };
    WidePolynomial once;
    for (Index lag = 0; lag <= order_ + degree; ++lag) once.push_back(filtered_once(lag));
    entries_.resize(order_ + 1, 3);
    for (Index lag = 0; lag <= order_; ++lag) {
      Wide twice;
      for (Index l = 0; l <= degree; ++l) twice = twice + a[l] * once[lag + l];
      entries_.row(lag) << t[lag].rounded(), once[lag].rounded(), twice.rounded();
    }
    filter_.resize(degree + 1);
    for (Index l = 0; l <= degree; ++l) filter_[l] = a[l].rounded();
  }

  // Of F T F^T, inside the band.
  double operator()(Index i, Index j) const {
    return entries_(std::abs(i - j), (i >= order_ ? 1 : 0) + (j >= order_ ? 1 : 0));
  }

  // The size of a row's entries from the diagonal on, as a mean over the rows of a matrix of order
  // n.
  [[nodiscard]] double mean_norm(Index n) const {
    const double corner = static_cast<double>(order_) / static_cast<double>(n);
    return entries_.col(2).cwiseAbs().sum() + corner * entries_.col(0).cwiseAbs().sum();
  }

  // x <- F x and x <- F^T x
  void filter(Vector<double>& x) const {
    for (Index i = x.size() - 1; i >= order_; --i) {
      for (Index l = 1; l < filter_.size(); ++l) x[i] += filter_[l] * x[i - l];
    }
  }
  void filter_transposed(Vector<double>& x) const {
    for (Index i = order_; i < x.size(); ++i) {
      for (Index l = 1; l < filter_.size(); ++l) x[i - l] += filter_[l] * x[i];
    }
  }

 private:
  Index order_;
  Matrix<double> entries_;  // By the lag, and by how many of the two indices are filtered.
  Vector<double> filter_;
};

}  // namespace isodiag::detail
