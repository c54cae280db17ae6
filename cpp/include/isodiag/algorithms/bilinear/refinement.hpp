// Newton's method on all eigenpairs of a complex symmetric A, until each is shown to be accurate.
//
// With r_i = A x_i - value_i x_i, and X^T as the inverse of X, a step is
//
//   value_i += x_i^T r_i,   x_i += sum over j of x_j (x_j^T r_i) / (value_i - value_j).
//
// Values too close for that form a cluster, whose projected matrix is solved afresh. A pair is done
// when its residual is small; if no vectors are wanted, also when the quotient's error, which is of
// second order in the residual, is. X stays far from singular, so no value is missing or doubled.
// A step costs two matrix products, on the columns that are not done.
#pragma once

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>
#include <vector>

#include "isodiag/algorithms/bilinear/orthogonality.hpp"
#include "isodiag/algorithms/bilinear/quotient.hpp"
#include "isodiag/algorithms/bilinear/recurrence.hpp"
#include "isodiag/algorithms/bilinear/ritz.hpp"
#include "isodiag/core/context.hpp"
#include "isodiag/core/errors.hpp"
#include "isodiag/core/scalars.hpp"
#include "isodiag/core/scaling.hpp"
#include "isodiag/kernels/dense/products.hpp"

namespace isodiag::detail {

class Refinement {
 public:
  // `target` is the residual allowed to a unit vector, and `rounding` the error of a product.
  Refinement(Multiply multiply, BilinearPairs& pairs, double target, double rounding,
             Context& context)
      : multiply_(std::move(multiply)),
        values_(&pairs.values),
        x_(&pairs.vectors),
        target_(target),
        rounding_(rounding),
        conditions_(pairs.values.size()),
        errors_(pairs.values.size()),
        context_(&context) {}

  // Returns the estimated error of each value.
  Vector<double> run(int step_limit) {
    std::vector<Index> open(values_->size());
    std::iota(open.begin(), open.end(), 0);
    if (!orthogonalize(*x_, is_independent, *context_)) throw defective_matrix();
    for (int step = 0;; ++step) {
      context_->begin_stage(0.1);
      Matrix<Complex> residuals = check(open);
      if (!(conditions_.array() <= largest_condition).all()) break;
      if (open.empty()) return errors_;
      if (step == step_limit) break;
      context_->begin_stage(0.7);
      for (const std::vector<Index>& cluster : correct(open, std::move(residuals))) {
        solve_cluster(cluster);
        open.insert(open.end(), cluster.begin(), cluster.end());
      }
      if (!is_independent(bilinear_loss(*x_, *context_))) {
        if (!orthogonalize(*x_, is_independent, *context_)) break;
        open.resize(values_->size());
        std::iota(open.begin(), open.end(), 0);
      }
      std::ranges::sort(open);
      // NOLINTNEXTLINE(modernize-use-ranges): Clang 14 cannot compile libstdc++'s subranges.
      open.erase(std::unique(open.begin(), open.end()), open.end());
    }
    throw defective_matrix();
  }

 private:
  // A correction larger than this is beyond the reach of a first-order step.
  static constexpr double largest_correction = 0.01;

  static bool is_independent(Loss loss) { return loss.absolute <= independent_loss; }

  // Moves the open values to their quotients, closes those that are done, and returns the residuals
  // of the rest.
  Matrix<Complex> check(std::vector<Index>& open) {
    const Index count = std::ssize(open);
    Vector<Complex>& values = *values_;
    Matrix<Complex> residuals = allocate_matrix<Complex>(x_->rows(), count);
    context_->for_pieces(count, 16, [&](Index begin, Index size) {
      for (Index c = begin; c < begin + size; ++c) {
        auto x = x_->col(open[c]);
        x *= 1.0 / std::sqrt(x.cwiseProduct(x).sum());
        conditions_[open[c]] = x.squaredNorm();
      }
    });
    for (Index c = 0, run = 0; c < count; c += run) {
      for (run = 1; c + run < count && open[c + run] == open[c] + run;) ++run;
      multiply_(x_->middleCols(open[c], run), residuals.middleCols(c, run));
    }

    std::vector<char> is_done(count);
    context_->for_pieces(count, 16, [&](Index begin, Index size) {
      for (Index c = begin; c < begin + size; ++c) {
        const Index i = open[c];
        const auto x = x_->col(i);
        auto r = residuals.col(c);
        r -= values[i] * x;
        // The Hermitian quotient has the least residual; the bilinear one has the least error.
        const Complex nearest = x.dot(r) / conditions_[i];
        const double residual = (r - nearest * x).norm() / std::sqrt(conditions_[i]);
        is_done[c] = residual <= target_;
        const Complex change = is_done[c] ? nearest : x.cwiseProduct(r).sum();
        values[i] += change;
        r -= change * x;
        errors_[i] = conditions_[i] * (residual + rounding_);
      }
    });
    if (!context_->options().vectors) {
      context_->for_pieces(count, 16, [&](Index begin, Index size) {
        for (Index c = begin; c < begin + size; ++c) {
          is_done[c] = is_done[c] || quotient_suffices(open[c], residuals.col(c).squaredNorm());
        }
      });
    }

    Index kept = 0;
    for (Index c = 0; c < count; ++c) {
      if (is_done[c]) continue;
      if (kept < c) residuals.col(kept) = residuals.col(c);
      open[kept++] = open[c];
    }
    open.resize(kept);
    residuals.conservativeResize(Eigen::NoChange, kept);
    return residuals;
  }

  bool quotient_suffices(Index i, double residual_square) {
    const double error = quotient_error(i, residual_square, *values_, conditions_);
    if (!(error <= target_ * conditions_[i])) return false;
    errors_[i] = error + rounding_ * conditions_[i];
    return true;
  }

  // The first-order step on the open vectors. Returns the clusters, inside which it does nothing.
  std::vector<std::vector<Index>> correct(const std::vector<Index>& open, Matrix<Complex> work) {
    const Vector<Complex>& values = *values_;
    const Index n = values.size();
    const Index count = std::ssize(open);
    Matrix<Complex> factors = Matrix<Complex>::Zero(n, count);
    add_product(factors, 1, *x_, LeftFactor::only_transposed, work, *context_);

    std::vector<Index> parent(n);
    std::iota(parent.begin(), parent.end(), 0);
    const auto root_of = [&](Index i) {
      while (parent[i] != i) i = parent[i] = parent[parent[i]];
      return i;
    };
    for (Index c = 0; c < count; ++c) {
      context_->poll();
      // Couplings that together leave a tenth of the target need no cluster.
      const double negligible = abs2(target_ / 10) * conditions_[open[c]] / static_cast<double>(n);
      for (Index j = 0; j < n; ++j) {
        const double coupling = abs2(factors(j, c));
        const double reach = abs2(largest_correction) * abs2(values[open[c]] - values[j]);
        if (coupling * conditions_[j] <= negligible && coupling >= 1e-6 * reach) {
          factors(j, c) = 0;
        } else if (coupling >= reach) {
          parent[root_of(j)] = root_of(open[c]);
        }
      }
    }
    std::vector<std::vector<Index>> clusters(n);
    for (Index i = 0; i < n; ++i) clusters[parent[i] = root_of(i)].push_back(i);
    std::erase_if(clusters, [](const auto& cluster) { return cluster.size() < 2; });

    context_->for_pieces(count, 16, [&](Index begin, Index size) {
      for (Index c = begin; c < begin + size; ++c) {
        for (Index j = 0; j < n; ++j) {
          const Complex gap = values[open[c]] - values[j];
          const bool is_apart = parent[j] != parent[open[c]] && gap != 0.0;
          factors(j, c) = is_apart ? times_conj(factors(j, c), gap) / abs2(gap) : Complex(0);
        }
        work.col(c) = x_->col(open[c]);
      }
    });
    context_->advance(1, 2);
    add_product(work, 1, *x_, LeftFactor::as_given, factors, *context_);
    for (Index c = 0; c < count; ++c) x_->col(open[c]) = work.col(c);
    return clusters;
  }

  // Rayleigh-Ritz, by the same method as the whole. Its errors are relative to the cluster's width.
  void solve_cluster(const std::vector<Index>& cluster) {
    const Index size = std::ssize(cluster);
    Matrix<Complex> x(x_->rows(), size);
    Complex centre = 0;
    for (Index c = 0; c < size; ++c) {
      x.col(c) = x_->col(cluster[c]);
      centre += (*values_)[cluster[c]] / static_cast<double>(size);
    }
    const auto is_enough = [](Loss loss) { return loss.relative <= 1e-12; };
    if (!orthogonalize(x, is_enough, *context_)) throw defective_matrix();
    Matrix<Complex> image(x.rows(), size);
    multiply_(x, image);
    image -= centre * x;
    Matrix<Complex> projected = Matrix<Complex>::Zero(size, size);
    add_product(projected, 0.5, x, LeftFactor::only_transposed, image, *context_);
    projected += projected.transpose().eval();

    const double scale = binary_scale(projected.cwiseAbs().maxCoeff());
    real_view<Complex>(projected) /= scale;
    Operator<Complex> op(
        size, size, 1, [&](Action, const Complex* in, Complex* out, double, Context& own) {
          Eigen::Map<Vector<Complex>>(out, size) = inner_products<Complex>(
              projected, Eigen::Map<const Vector<Complex>>(in, size), own, Pairing::bilinear);
        });
    Context quiet = context_->quiet();
    const BilinearPairs pairs =
        ritz_pairs(bilinear_tridiagonalize(op, 1, 1e-12, {}, quiet), epsilon, quiet);
    multiply_in_place(x, pairs.vectors, quiet);
    for (Index c = 0; c < size; ++c) {
      x_->col(cluster[c]) = x.col(c);
      (*values_)[cluster[c]] = centre + scale * pairs.values[c];
    }
  }

  Multiply multiply_;
  Vector<Complex>* values_;
  Matrix<Complex>* x_;
  double target_;
  double rounding_;
  Vector<double> conditions_;
  Vector<double> errors_;
  Context* context_;
};

}  // namespace isodiag::detail
