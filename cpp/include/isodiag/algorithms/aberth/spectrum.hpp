// All eigenpairs of a banded Toeplitz or block Toeplitz matrix.
//
// Rows of a block that no entry connects belong to separate matrices. If all lags are multiples of
// g, a matrix is g chains that do not touch, and if it is block triangular, each block is a chain.
// Such parts have equal eigenvalues, or vectors that grow at other rates, so they are taken apart.
// Each chain is centred and balanced before the iteration sees it.
#pragma once

#include <algorithm>
#include <cmath>
#include <numeric>
#include <tuple>
#include <utility>
#include <vector>

#include "isodiag/algorithms/aberth/band_symbol.hpp"
#include "isodiag/algorithms/aberth/iteration.hpp"
#include "isodiag/algorithms/aberth/vectors.hpp"
#include "isodiag/core/accuracy.hpp"
#include "isodiag/core/context.hpp"
#include "isodiag/core/results.hpp"
#include "isodiag/core/scaling.hpp"
#include "isodiag/core/storage.hpp"
#include "isodiag/kernels/dense/conjugates.hpp"

namespace isodiag::detail {

class Chain {
 public:
  explicit Chain(const BandSymbol& symbol)
      : centred_(symbol),
        centre_(symbol.entries.col(symbol.lower).mean()),
        norm_(symbol.entries.norm() / root(symbol.period())) {
    centred_.entries.col(symbol.lower).array() -= centre_;
    rate_ = centred_.balancing();
    balanced_ = centred_.scaled(rate_);
    scale_ = binary_scale(largest_part(balanced_.entries.data(), balanced_.entries.size()));
    real_view<Complex>(balanced_.entries) /= scale_;
    balanced_ = balanced_.trimmed(1e-40);
  }

  EstimatedPairs solve(Index blocks, Context& context) const {
    const Index n = blocks * centred_.period();
    EstimatedPairs pairs{.values = Vector<Complex>::Zero(n), .errors = Vector<double>::Zero(n)};
    const bool has_vectors = context.options().vectors;
    if (balanced_.entries.isZero(0)) {
      if (has_vectors) pairs.vectors.setIdentity(n, n);
    } else {
      context.begin_stage(has_vectors ? 0.1 : 0.7);
      std::tie(pairs.values, pairs.errors) = AberthIteration(balanced_, context).solve(blocks);
      std::vector<Index> sources(n, -1);
      if (centred_.entries.imag().isZero(0) && centre_.imag() == 0)
        sources = pair_conjugates(pairs.values, pairs.errors, Spectrum::whole);
      context.begin_stage(0.7);
      if (has_vectors) pairs.vectors = vectors_of(pairs.values, sources, context);
    }
    pairs.values = (pairs.values * scale_).array() + centre_;
    pairs.errors = (pairs.errors * scale_).array() + 2 * epsilon * norm_;
    return pairs;
  }

 private:
  Matrix<Complex> vectors_of(const Vector<Complex>& values, const std::vector<Index>& sources,
                             Context& context) const {
    const Index n = values.size();
    const double tol = context.options().tol;
    const double norm =
        std::max(norm_, (values * scale_).cwiseAbs().maxCoeff() - std::abs(centre_));
    Matrix<Complex> vectors = allocate_matrix<Complex>(n, n);
    Vector<double> residuals = Vector<double>::Zero(n);
    const std::uint64_t seed = context.random().bits();
    context.for_pieces(n, 1 + 4096 / n, [&](Index begin, Index size) {
      Context own({.workers = 1, .seed = seed + begin});
      for (Index i = begin; i < begin + size; ++i) {
        if (sources[i] >= 0 && sources[i] != i) continue;
        residuals[i] = find_vector(values[i], sources[i] == i,
                                   2 * residual_tolerance(n, tol) * norm, vectors.col(i), own);
      }
      context.advance_shared(size, n);
    });
    if (!(residuals.norm() <= std::max(allowed_residual(n), tol * root(n)) * norm / 2)) {
      throw ConvergenceError(
          "inverse iteration left large residuals, as the band is steeply graded; use "
          "method='auto', or ask for no vectors");
    }
    pair_vectors(vectors, sources);
    return vectors;
  }

  // Returns its residual. A second step helps if the matrix is nearly normal, and otherwise another
  // start does.
  double find_vector(Complex value, bool is_real, double wanted, VectorRef<Complex> best,
                     Context& context) const {
    const BandVector iteration(balanced_, rate_, value, best.size(), context);
    Vector<Complex> x(best.size());
    double least = forever;
    for (int attempt = 0; attempt < 8 && !(least <= wanted); ++attempt) {
      if (attempt % 2 == 0) context.random().fill<Complex>(x);
      x = iteration.step_from(x);
      if (is_real) make_real(x);
      const double residual = band_residual(centred_, value * scale_, x);
      if (!(residual < least)) continue;
      least = residual;
      best = x;
    }
    return least;
  }

  BandSymbol centred_;
  Complex centre_;
  double norm_;  // From below.
  double rate_ = 0;
  double scale_ = 1;
  BandSymbol balanced_;
};

// The symbol with only every stride-th lag, or with only lag zero if the stride is zero.
inline BandSymbol thinned(const BandSymbol& a, Index stride) {
  BandSymbol result{Matrix<Complex>::Zero(a.period(), a.width() + 1), a.lower};
  for (Index i = 0; i < a.period(); ++i) {
    for (Index k = 0; k <= a.width(); ++k) {
      const Index lag = a.block_of(i, k);
      if (a.entries(i, k) == 0.0 || (stride == 0 && lag != 0)) continue;
      result.entries(i, k - (lag == 0 ? 0 : lag - lag / stride) * a.period()) = a.entries(i, k);
    }
  }
  return result.trimmed(0);
}

inline EstimatedPairs blank_pairs(Index n, Context& context) {
  EstimatedPairs pairs{.values = Vector<Complex>(n), .errors = Vector<double>(n)};
  if (context.options().vectors) (pairs.vectors = allocate_matrix<Complex>(n, n)).setZero();
  return pairs;
}

// Of a band whose sites, the rows of a block, are all connected.
inline EstimatedPairs connected_eigenpairs(const BandSymbol& a, Index blocks, Context& context) {
  const Index d = a.period();
  Index stride = 0;
  bool reaches_left = false;
  bool reaches_right = false;
  for (Index i = 0; i < a.entries.size(); ++i) {
    const Index lag = a.entries(i) == 0.0 ? 0 : a.block_of(i % d, i / d);
    stride = std::gcd(stride, lag);
    reaches_left = reaches_left || lag < 0;
    reaches_right = reaches_right || lag > 0;
  }
  const bool is_triangular = !(reaches_left && reaches_right);
  const Chain chain(thinned(a, is_triangular ? 0 : stride));
  const Index chains = is_triangular ? blocks : stride;
  if (chains == 1) return chain.solve(blocks, context);

  EstimatedPairs all = blank_pairs(blocks * d, context);
  EstimatedPairs own;
  for (Index c = 0, done = 0; c < chains; ++c, done += own.values.size()) {
    const Index length = ceil_div(blocks - c, chains);
    if (own.values.size() != length * d) own = chain.solve(length, context);
    all.values.segment(done, length * d) = own.values;
    all.errors.segment(done, length * d) = own.errors;
    // A triangular matrix is defective: its only vectors lie at one end.
    const Index place = stride == 0 ? c : c % stride;
    const Index first = is_triangular && reaches_left ? blocks - 1 - place : place;
    for (Index j = 0; j < length && own.vectors.size() > 0; ++j)
      all.vectors.block((first + j * chains) * d, done, d, length * d) =
          own.vectors.middleRows(j * d, d);
  }
  return all;
}

// For each row of a block, the first one to which entries connect it.
inline std::vector<Index> connected_sites(const BandSymbol& a) {
  std::vector<Index> groups(a.period());
  std::iota(groups.begin(), groups.end(), 0);
  for (Index i = 0; i < a.period(); ++i) {
    for (Index k = 0; k <= a.width(); ++k) {
      const Index own = groups[i];
      const Index other = groups[a.site_of(i, k)];
      if (a.entries(i, k) != 0.0 && own != other)
        std::ranges::replace(groups, std::max(own, other), std::min(own, other));
    }
  }
  return groups;
}

inline EstimatedPairs band_eigenpairs(const BandSymbol& a, Index blocks, Context& context) {
  const Index d = a.period();
  const std::vector<Index> groups = connected_sites(a);
  if (std::ranges::count(groups, 0) == d) return connected_eigenpairs(a, blocks, context);
  EstimatedPairs all = blank_pairs(blocks * d, context);
  for (Index group = 0, done = 0; group < d; ++group) {
    std::vector<Index> sites;
    std::vector<Index> places(d);
    for (Index i = 0; i < d; ++i) {
      places[i] = std::ssize(sites);
      if (groups[i] == group) sites.push_back(i);
    }
    const Index size = std::ssize(sites);
    if (size == 0) continue;
    BandSymbol part{Matrix<Complex>::Zero(size, a.width() + 1), a.lower};
    for (const Index i : sites) {
      for (Index k = 0; k <= a.width(); ++k) {
        if (a.entries(i, k) == 0.0) continue;
        const Index offset = a.block_of(i, k) * size + places[a.site_of(i, k)] - places[i];
        part.entries(places[i], a.lower + offset) = a.entries(i, k);
      }
    }
    const EstimatedPairs own = connected_eigenpairs(part.trimmed(0), blocks, context);
    const Index count = own.values.size();
    all.values.segment(done, count) = own.values;
    all.errors.segment(done, count) = own.errors;
    for (Index c = 0; c < own.vectors.cols(); ++c) {
      for (Index i = 0; i < count; ++i)
        all.vectors(i / size * d + sites[i % size], done + c) = own.vectors(i, c);
    }
    done += count;
  }
  return all;
}

}  // namespace isodiag::detail
