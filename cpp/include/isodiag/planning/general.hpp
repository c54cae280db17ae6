// What comes before and after any method of eig: the description of the call, and the choice and
// the normalisation of the pairs that it wants.
#pragma once

#include <algorithm>
#include <cmath>
#include <numeric>
#include <optional>
#include <utility>
#include <vector>

#include "isodiag/algorithms/any_matrix.hpp"
#include "isodiag/algorithms/bilinear/orthogonality.hpp"
#include "isodiag/algorithms/norm_estimate.hpp"
#include "isodiag/core/results.hpp"
#include "isodiag/kernels/dense/ordering.hpp"
#include "isodiag/planning/job.hpp"

namespace isodiag::detail {

// Whether it runs on a Hermitian matrix too, which otherwise goes to eigh.
constexpr bool is_general(Method method) {
  return method == Method::shift_invert || method == Method::aberth || method == Method::arnoldi;
}

template <class Scalar>
void describe_period(const AnyMatrix<Scalar>& a, Job& job) {
  const auto* levels = a.template as<Multilevel>();
  const Index d =
      levels != nullptr ? Access::period(*levels) : job.structure == Structure::toeplitz;
  if (d > widest_band) return;
  job.period = d;
  for (Index i = 0; i < d; ++i) {
    Index below = a.rows() - 1;
    Index above = below;
    while (below - i > job.lower_band && a(below, i) == 0.0) --below;
    while (above - i > job.upper_band && a(i, above) == 0.0) --above;
    job.lower_band = std::max(job.lower_band, below - i);
    job.upper_band = std::max(job.upper_band, above - i);
  }
}

template <class Scalar>
Job general_job(const AnyMatrix<Scalar>& a, Index k, std::optional<Complex> sigma,
                bool is_orthogonal, const Options& options) {
  require(a.rows() == a.cols(), "eig needs a square matrix");
  require(k >= 1 && k <= a.rows(), "k must lie between 1 and the order");
  Job job = describe(a, Question::eig, options);
  job.count = k;
  job.is_orthogonal = options.vectors && is_orthogonal;
  require(job.is_symmetric || !job.is_orthogonal,
          "orthogonal vectors need a matrix equal to its transpose");
  if (sigma) {
    require(std::isfinite(sigma->real()) && std::isfinite(sigma->imag()), "sigma must be finite");
    // From further away, only its direction counts.
    const double size = std::max(std::abs(sigma->real()), std::abs(sigma->imag()));
    job.sigma = *sigma / std::max(a.scale(), size * 1e-60);
  }
  describe_period(a, job);
  return job;
}

// The places of the k of largest modulus, or nearest to sigma, by descending modulus. Of two
// conjugates, the one above the real axis comes first.
inline Order wanted_places(const Vector<Complex>& values, Index k, std::optional<Complex> sigma) {
  Order order(values.size());
  std::iota(order.begin(), order.end(), 0);
  const auto sort = [&](const auto& key) {
    std::ranges::stable_sort(order, {},
                             [&](Index i) { return std::pair(key(values[i]), -values[i].imag()); });
  };
  if (sigma) {
    // The square of the distance less that of sigma, which would swamp it if sigma is far away.
    const double unit = std::max(std::abs(*sigma), values.cwiseAbs().maxCoeff());
    const bool is_far = std::abs(*sigma) > 4 * values.cwiseAbs().maxCoeff();
    sort([&](Complex z) {
      return is_far ? times_conj(z / unit - 2.0 * (*sigma / unit), z).real() : std::abs(z - *sigma);
    });
    order.resize(k);
  }
  sort([](Complex z) { return -std::abs(z); });
  order.resize(k);
  return order;
}

inline void keep_wanted(EstimatedPairs& pairs, Index k, std::optional<Complex> sigma) {
  Order order = wanted_places(pairs.values, k, sigma);
  const Index count = pairs.values.size();
  pairs.values = Vector<Complex>(pairs.values(order));
  pairs.errors = Vector<double>(pairs.errors(order));
  if (pairs.vectors.size() == 0) return;
  std::vector<bool> is_kept(count);
  for (const Index i : order) is_kept[i] = true;
  for (Index i = 0; i < count; ++i) {
    if (!is_kept[i]) order.push_back(i);
  }
  reorder_columns<Complex>(pairs.vectors, std::move(order));
  pairs.vectors.conservativeResize(Eigen::NoChange, k);
}

// Takes unit vectors to X^T X = I.
template <class Scalar>
void orthogonalize_pairs(const AnyMatrix<Scalar>& a, EstimatedPairs& pairs, Context& context) {
  for (auto x : pairs.vectors.colwise()) {
    const Complex square = x.cwiseProduct(x).sum();
    if (!(std::abs(square) * largest_condition >= 1)) throw defective_matrix();
    x *= 1.0 / std::sqrt(square);
  }
  Operator<Complex> op = complex_operator(a.make_operator());
  const auto multiply = [&](const ConstMatrixRef<Complex>& x, MatrixRef<Complex> y) {
    for (Index c = 0; c < x.cols(); ++c) {
      op.apply(plain, x.col(c).data(), y.col(c).data(), context);
      context.poll();
    }
  };
  make_orthogonal(multiply, pairs, estimate_norm(op, context), context);
}

}  // namespace isodiag::detail
