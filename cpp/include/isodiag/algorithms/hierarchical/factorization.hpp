// A pivoted factorisation of any Toeplitz matrix in O(n log^2 n) operations (after Xia, Xi and Gu,
// "A Superfast Structured Solver for Toeplitz Linear Systems via Randomized Sampling").
//
// T is a circulant with eigenvalues lambda plus a skew-circulant with eigenvalues mu. Fourier
// transforms take it to C_jk = (lambda_j + mu_k) S(k - j), which has the same determinant. With
// the bases P and Q of S, a block off the diagonal is [lambda P, P] diag(B, B) [Q, mu Q]^T. The
// nodes of a binary tree eliminate in turn, from the leaves to the root.
//
// It also takes a matrix of m x m Toeplitz parts. Each has its own lambda and mu, so the ranks are
// m times as large, the memory m^2 times and the work m^3 times.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstddef>
#include <utility>
#include <vector>

#include "isodiag/algorithms/hierarchical/bases.hpp"
#include "isodiag/algorithms/hierarchical/elimination.hpp"
#include "isodiag/core/context.hpp"
#include "isodiag/core/determinant.hpp"
#include "isodiag/core/scalars.hpp"
#include "isodiag/kernels/fft/pocketfft.hpp"

namespace isodiag::detail {

class HierarchicalFactors {
 public:
  // Whether more right-hand sides may follow those of the factorisation. That takes six times the
  // memory.
  enum class Use : bool { once, again };

  // Column r + m s of `series` is t_{1-n}, ..., t_{n-1} of part (r, s).
  HierarchicalFactors(const ConstMatrixRef<Complex>& series, Context& context)
      : n_((series.rows() + 1) / 2),
        m_(std::lround(root(series.cols()))),
        depth_(depth_for(n_)),
        bases_(n_, depth_, context),
        twist_(n_),
        lambda_(n_, series.cols()),
        mu_(n_, series.cols()),
        nodes_(std::size_t{2} << static_cast<unsigned>(depth_)) {
    const RootsOfUnity roots(2 * n_);
    for (Index k = 0; k < n_; ++k) twist_[k] = roots[k];
    Vector<Complex> wrapped(n_);
    for (Index part = 0; part < series.cols(); ++part) {
      wrapped << 0, series.col(part).head(n_ - 1);
      lambda_.col(part) = dft((series.col(part).tail(n_) + wrapped) / 2);
      context.poll();
      mu_.col(part) = dft((series.col(part).tail(n_) - wrapped).cwiseProduct(twist_) / 2);
      context.poll();
    }
    nodes_[1].size = n_;
    for (Index id = 2; id < std::ssize(nodes_); ++id) {
      const Node& parent = nodes_[id / 2];
      const Index half = parent.size / 2;
      nodes_[id].first = parent.first + (id % 2 == 0 ? 0 : half);
      nodes_[id].size = id % 2 == 0 ? half : parent.size - half;
    }
  }

  // Factors the matrix, and returns T^-1 B.
  Matrix<Complex> factor(const Matrix<Complex>& b, Use use, Context& context) {
    std::vector<NodeBlock> blocks(nodes_.size());
    return solve_with(b, context, [&](Index id, const auto& reduce) {
      Context serial({.workers = 1});
      blocks[id] = is_leaf(id) ? leaf_block(id) : merged_block(id, blocks);
      nodes_[id].elimination.factor(blocks[id], serial);
      reduce();
      if (use == Use::once) {
        nodes_[id].elimination.forget_reduction();
        for (Matrix<Complex>& coupling : nodes_[id].couplings) coupling.resize(0, 0);
      }
      context.advance_shared(1, std::ssize(nodes_));
    });
  }

  // T^-1 B, after a factorisation for use again.
  [[nodiscard]] Matrix<Complex> solve(const Matrix<Complex>& b, Context& context) const {
    return solve_with(b, context, [](Index /*id*/, const auto& reduce) { reduce(); });
  }

  [[nodiscard]] Determinant determinant() const {
    Determinant product;
    for (const Node& node : nodes_) product.multiply(node.elimination.determinant());
    return product;
  }

  // The largest of a block off the diagonal.
  [[nodiscard]] Index rank() const {
    Index most = 0;
    for (const Node& node : nodes_) most = std::max(most, node.elimination.kept());
    return most;
  }

 private:
  static constexpr Index largest_leaf = 200;

  // The root has the number 1, and the children of a node 2 id and 2 id + 1.
  struct Node {
    Index first = 0;
    Index size = 0;
    Elimination elimination;
    std::array<Matrix<Complex>, 2> couplings;  // Minus each child's equations at the other's V x.
  };

  static int depth_for(Index n) {
    int depth = 0;
    while (ceil_div(n, Index{1} << depth) > largest_leaf) ++depth;
    return depth;
  }
  static int level_of(Index id) {
    return static_cast<int>(std::bit_width(static_cast<std::size_t>(id))) - 1;
  }
  [[nodiscard]] bool is_leaf(Index id) const { return level_of(id) == depth_; }
  [[nodiscard]] const NestedBasis& basis(Index id, int side) const {
    return bases_.basis(level_of(id), nodes_[id].size, side);
  }

  // The columns of a generator come in so many groups, each as wide as its basis.
  [[nodiscard]] Index groups() const { return 2 * m_; }

  // x diag(y, ..., y)
  void multiply_groups(const Matrix<Complex>& x, const ConstMatrixRef<double>& y,
                       MatrixRef<Complex> product) const {
    const Eigen::Map<const Matrix<double>> parts(reinterpret_cast<const double*>(x.data()),
                                                 2 * x.rows(), x.cols());
    for (Index group = 0; group < groups(); ++group) {
      real_view<Complex>(product.middleCols(group * y.cols(), y.cols())).noalias() =
          parts.middleCols(group * y.rows(), y.rows()) * y;
    }
  }

  // The generator of a parent, from those of its children.
  [[nodiscard]] Matrix<Complex> nested(Index id, int side, const Matrix<Complex>& first,
                                       const Matrix<Complex>& second) const {
    Matrix<Complex> both(first.rows() + second.rows(),
                         id == 1 ? 0 : groups() * basis(id, side).rank());
    if (id == 1) return both;
    const Matrix<double>& transfer = basis(id, side).transfer;
    multiply_groups(first, transfer.topRows(first.cols() / groups()), both.topRows(first.rows()));
    multiply_groups(second, transfer.bottomRows(second.cols() / groups()),
                    both.bottomRows(second.rows()));
    return both;
  }

  [[nodiscard]] NodeBlock leaf_block(Index id) const {
    const Index size = nodes_[id].size;
    const Matrix<double> none(size, 0);
    const Matrix<double>& p = id == 1 ? none : basis(id, KernelBases::of_rows).transfer;
    const Matrix<double>& q = id == 1 ? none : basis(id, KernelBases::of_columns).transfer;
    NodeBlock block{.dt = Matrix<Complex>(m_ * size, m_ * size),
                    .u = Matrix<Complex>::Zero(m_ * size, groups() * p.cols()),
                    .vt = Matrix<Complex>::Zero(m_ * size, groups() * q.cols())};
    for (Index part = 0; part < m_ * m_; ++part) {
      const Index r = part % m_;
      const Index s = part / m_;
      const auto lambda = lambda_.col(part).segment(nodes_[id].first, size);
      const auto mu = mu_.col(part).segment(nodes_[id].first, size);
      for (Index j = 0; j < size; ++j) {
        for (Index k = 0; k < size; ++k)
          block.dt(s * size + k, r * size + j) = (lambda[j] + mu[k]) * bases_.kernel(k - j);
      }
      block.u.block(r * size, s * p.cols(), size, p.cols()) = lambda.asDiagonal() * p;
      block.vt.block(s * size, (m_ + r) * q.cols(), size, q.cols()) = mu.asDiagonal() * q;
      if (r != s) continue;
      block.u.block(r * size, (m_ + r) * p.cols(), size, p.cols()) = p.cast<Complex>();
      block.vt.block(s * size, s * q.cols(), size, q.cols()) = q.cast<Complex>();
    }
    return block;
  }

  NodeBlock merged_block(Index id, std::vector<NodeBlock>& blocks) {
    const std::array children{std::move(blocks[2 * id]), std::move(blocks[2 * id + 1])};
    const std::array sizes{children[0].dt.rows(), children[1].dt.rows()};
    NodeBlock block{.dt = Matrix<Complex>(sizes[0] + sizes[1], sizes[0] + sizes[1]),
                    .u = nested(id, KernelBases::of_rows, children[0].u, children[1].u),
                    .vt = nested(id, KernelBases::of_columns, children[0].vt, children[1].vt)};
    for (const Index own : {0, 1}) {
      const Index other = 1 - own;
      const Matrix<double> kernel = bases_.coupling(
          basis(2 * id + own, KernelBases::of_rows), basis(2 * id + other, KernelBases::of_columns),
          nodes_[2 * id + other].first - nodes_[2 * id + own].first);
      Matrix<Complex>& coupling = nodes_[id].couplings[own];
      resize_safely(coupling, sizes[own], groups() * kernel.cols());
      multiply_groups(children[own].u, -kernel, coupling);
      auto equations = block.dt.middleCols(own * sizes[0], sizes[own]);
      equations.middleRows(own * sizes[0], sizes[own]) = children[own].dt;
      auto across = equations.middleRows(other * sizes[0], sizes[other]);
      across.setZero();
      subtract_complex_product(across, children[other].vt, transposed_strides(coupling));
    }
    return block;
  }

  [[nodiscard]] NodeSides sides_at(Index id, const Matrix<Complex>& b,
                                   std::vector<NodeSides>& sides) const {
    const Node& node = nodes_[id];
    const Index rank = id == 1 ? 0 : basis(id, KernelBases::of_columns).rank();
    Matrix<Complex> seen = Matrix<Complex>::Zero(groups() * rank, b.cols());
    if (is_leaf(id)) {
      Matrix<Complex> own(m_ * node.size, b.cols());
      for (Index r = 0; r < m_; ++r)
        own.middleRows(r * node.size, node.size) = b.middleRows(r * n_ + node.first, node.size);
      return {.b = std::move(own), .seen = std::move(seen)};
    }
    const NodeSides first = std::move(sides[2 * id]);
    const NodeSides second = std::move(sides[2 * id + 1]);
    Matrix<Complex> both(first.b.rows() + second.b.rows(), b.cols());
    for (Index c = 0; c < b.cols(); ++c) {
      both.col(c) << first.b.col(c) + node.couplings[0] * second.seen.col(c),
          second.b.col(c) + node.couplings[1] * first.seen.col(c);
    }
    const Matrix<Complex> parts =
        nested(id, KernelBases::of_columns, first.seen.transpose(), second.seen.transpose());
    seen = (parts.topRows(b.cols()) + parts.bottomRows(b.cols())).transpose();
    return {.b = std::move(both), .seen = std::move(seen)};
  }

  // Calls visit(id) for every node, after its children. Threads take whole subtrees, so that few
  // blocks wait for their parents.
  template <class Visit>
  void climb(Context& context, const Visit& visit) const {
    const int split = std::min(depth_, 4);
    for (int level = split; level >= 0; --level) {
      const Index count = Index{1} << level;
      context.for_long_pieces(count, 1, [&](Index i, Index /*one*/, const auto& checkpoint) {
        const auto from_below = [&](const auto& self, Index id) -> void {
          if (level == split && !is_leaf(id)) {
            self(self, 2 * id);
            self(self, 2 * id + 1);
          }
          visit(id);
          checkpoint();
        };
        from_below(from_below, count + i);
      });
    }
  }

  // at_node(id, reduce) must call reduce() when the node is factored.
  template <class AtNode>
  Matrix<Complex> solve_with(Matrix<Complex> b, Context& context, const AtNode& at_node) const {
    Eigen::Map<Matrix<Complex>> parts(b.data(), n_, m_ * b.cols());
    context.for_pieces(parts.cols(), 1, [&](Index c, Index /*one*/) {
      parts.col(c) = dft(parts.col(c)).cwiseProduct(twist_);
    });
    std::vector<NodeSides> sides(nodes_.size());
    std::vector<Matrix<Complex>> solved(nodes_.size());
    climb(context, [&](Index id) {
      at_node(id, [&] {
        sides[id] = sides_at(id, b, sides);
        solved[id] = nodes_[id].elimination.reduce(sides[id]);
      });
    });
    descend(1, Matrix<Complex>(0, b.cols()), solved, b, context);
    // The inverse transform is the conjugate of the transform of the conjugate.
    const Complex factor = Complex(0, -1) * conj(RootsOfUnity(4 * n_)[1]) / static_cast<double>(n_);
    context.for_pieces(parts.cols(), 1, [&](Index c, Index /*one*/) {
      parts.col(c) =
          factor *
          dft(parts.col(c).conjugate().cwiseProduct(twist_)).cwiseProduct(twist_).conjugate();
    });
    return b;
  }

  void descend(Index id, const Matrix<Complex>& kept, std::vector<Matrix<Complex>>& solved,
               Matrix<Complex>& x, Context& context) const {
    const Matrix<Complex> all = nodes_[id].elimination.expanded(kept, std::move(solved[id]));
    if (is_leaf(id)) {
      const Node& node = nodes_[id];
      for (Index r = 0; r < m_; ++r)
        x.middleRows(r * n_ + node.first, node.size) = all.middleRows(r * node.size, node.size);
      return context.poll();
    }
    const Index first = nodes_[2 * id].elimination.kept();
    descend(2 * id, all.topRows(first), solved, x, context);
    descend(2 * id + 1, all.bottomRows(all.rows() - first), solved, x, context);
  }

  Index n_;
  Index m_;
  int depth_;
  KernelBases bases_;
  Vector<Complex> twist_;  // exp(-i pi k / n)
  Matrix<Complex> lambda_;
  Matrix<Complex> mu_;
  std::vector<Node> nodes_;
};

}  // namespace isodiag::detail
