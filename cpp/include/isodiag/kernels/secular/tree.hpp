// All eigenvalues of a real symmetric matrix whose blocks off the diagonal have a low rank k, in
// O(n k^2 log n) operations: divide and conquer, as in Ou and Xia's SuperDC.
//
// A node is split in two. With its coupling U S V^T, it is the two halves less U S U^T and V S V^T,
// plus k updates of rank one. The halves are diagonalised, and then the updates applied. What the
// ancestors subtract from a node, and the vectors of their updates, lie in one basis of few
// columns. That is compressed on the way down, and carried up through the node's eigenvectors.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <memory>
#include <utility>
#include <vector>

#include "isodiag/core/accuracy.hpp"
#include "isodiag/core/context.hpp"
#include "isodiag/core/errors.hpp"
#include "isodiag/core/scalars.hpp"
#include "isodiag/kernels/dense/ordering.hpp"
#include "isodiag/kernels/secular/leaf.hpp"
#include "isodiag/kernels/secular/low_rank.hpp"
#include "isodiag/kernels/secular/shape.hpp"
#include "isodiag/kernels/secular/update.hpp"

namespace isodiag::detail {

// A matrix as the tree reads it, from any thread.
struct Divisible {
  Index size = 0;
  // A block on the diagonal; its lower triangle is enough.
  std::function<Matrix<double>(Span)> block;
  // The products with the block of these rows and the columns after them.
  std::function<RealProduct(Span rows, Span cols, Context&)> coupling;
  // The nearest place at or after this one where it may be cut.
  std::function<Index(Index)> cut = [](Index place) { return place; };
};

struct DivideTask {
  double norm;     // Of the matrix, from below.
  double allowed;  // What compression and deflation may drop in all.
  bool keeps_vectors = false;
};

// The rest of the contract is for rounding. What is dropped also shows in the vectors' residuals.
inline DivideTask divide_task(Index n, double norm, double tol, bool keeps_vectors) {
  double share = 0.75 * (allowed_error(n, tol) - rounding_error(n));
  if (keeps_vectors) share = std::min(share, std::max(allowed_single_residual, tol) / 2);
  return {.norm = norm, .allowed = share * norm, .keeps_vectors = keeps_vectors};
}

// NOLINTBEGIN(readability-redundant-member-init): GCC wants braces on members that are skipped.
struct DividedSpectrum {
  Vector<double> values;  // Ascending.
  Orthogonal vectors{};
  double dropped = 0;
  Index rank = 0;  // The most updates in a merge.
};
// NOLINTEND(readability-redundant-member-init)

// Applies the updates rho_i z_i z_i^T, with z_i the first columns of `carried`, to ascending
// values. The other columns go into the new eigenvectors, and `weights` says how much their errors
// count. Returns what is dropped: by deflation, and by short expansions, whose errors add up as
// squares.
template <class Done>
double add_updates(Vector<double>& values, const Vector<double>& rho, const Vector<double>& weights,
                   MatrixRef<double> carried, double allowed, Context& context, const Done& done) {
  if (rho.size() == 0) return 0;
  double dropped = allowed / 2;
  Vector<double> demands(carried.cols());
  demands.head(rho.size()) = rho.cwiseAbs();
  demands.tail(weights.size()) = weights;
  demands = (demands * (root(rho.size() * carried.cols()) / dropped))
                .cwiseMin(full_demands(carried.cols()));
  for (Index i = 0; i < rho.size(); ++i) {
    const double share = (allowed - dropped) / static_cast<double>(rho.size() - i);
    Update update = add_rank_one(values, rho[i], carried.col(i), std::max(share, allowed / 1000),
                                 dropped, context);
    const Index rest = carried.cols() - i - 1;
    apply_update<true>(update, carried.rightCols(rest), demands.tail(rest), context);
    done(std::move(update));
    context.poll();
  }
  return dropped;
}

class DivideTree {
 public:
  // The matrices are the blocks of one that is block diagonal.
  DivideTree(std::vector<Divisible> matrices, DivideTask task, Context& context)
      : matrices_(std::move(matrices)), task_(task), context_(&context) {
    for (const Divisible& matrix : matrices_) size_ += matrix.size;
    levels_ = std::max<Index>(
        1, std::ilogb(static_cast<double>(size_) / std::ssize(matrices_) / least_leaf) + 1);
    // No threshold is below the rounding error of a product.
    share_ = std::max(task.allowed / static_cast<double>(levels_), 8 * epsilon * task.norm);
  }

  DividedSpectrum solve() {
    std::vector<Node> roots;
    for (Index first = 0; const Divisible& matrix : matrices_) {
      if (matrix.size > 0)
        roots.push_back({.matrix = &matrix,
                         .shift = first,
                         .rows = {0, matrix.size},
                         .basis = Matrix<double>(matrix.size, 0)});
      first += matrix.size;
    }
    std::vector<Node*> all;
    all.reserve(roots.size());
    for (Node& root : roots) all.push_back(&root);
    solve_together(all);
    DividedSpectrum spectrum{.values = Vector<double>(size_)};
    for (Node& root : roots) {
      spectrum.values.segment(root.shift, root.rows.size()) = root.values;
      spectrum.dropped = std::max(spectrum.dropped, root.dropped);
      collect(root, spectrum);
    }
    if (roots.size() > 1) {
      Block sorting{.size = size_, .updates = {merge_spectra(spectrum.values, roots[1].shift)}};
      if (task_.keeps_vectors) spectrum.vectors.push_back({std::move(sorting)});
    }
    return spectrum;
  }

 private:
  static constexpr Index largest_rank = 400;

  // The matrix's block less basis * taken * basis^T.
  // NOLINTBEGIN(readability-redundant-member-init): GCC wants braces on members that are skipped.
  struct Node {
    const Divisible* matrix;
    Index shift;  // Of the matrix's rows among all.
    Span rows;
    Index depth = 0;
    Index leaf_size = least_leaf;
    // Orthonormal. Once the node is solved, it is in the node's eigenvectors.
    Matrix<double> basis;
    Vector<double> weights{};  // How much an error in each column counts.
    Matrix<double> taken{};
    // The coordinates in the basis of the parent's updates, and then of the parent's basis.
    Matrix<double> parents{};
    Vector<double> rho{};
    std::vector<Node> children{};

    Vector<double> values{};
    Block vectors{};
    double dropped = 0;  // On the worst path through it.
  };
  // NOLINTEND(readability-redundant-member-init)

  // Each node has its own random numbers, so that none depends on the threads.
  [[nodiscard]] Random random_for(const Node& node) const {
    return Random(Random(context_->options().seed + node.shift + node.rows.first).bits() +
                  node.rows.end);
  }

  static LowRank compressed(Index rows, Index cols, const RealProduct& product, double threshold,
                            Context& context) {
    if (auto result = low_rank(rows, cols, product, threshold, largest_rank, context))
      return *std::move(result);
    throw ConvergenceError(
        "the blocks off the diagonal have no low rank; loosen tol, or use another method");
  }

  static void add_times(VectorRef<double> y, const ConstMatrixRef<double>& a,
                        const Matrix<double>& x, Context& context) {
    subtract_combinations<double>(y, a, -x, context);
  }

  [[nodiscard]] LowRank coupling_of(const Node& node, Index middle, Context& context) const {
    const std::array<Span, 2> halves{Span{node.rows.first, middle}, Span{middle, node.rows.end}};
    const RealProduct own = node.matrix->coupling(halves[0], halves[1], context);
    const auto part = [&](int side) {
      return node.basis.middleRows(halves[side].first - node.rows.first, halves[side].size());
    };
    const auto product = [&](bool transpose, const ConstVectorRef<double>& x, VectorRef<double> y) {
      own(transpose, x, y);
      if (node.basis.cols() == 0) return;
      const Matrix<double> along =
          node.taken.lazyProduct(inner_products<double>(part(transpose ? 0 : 1), x, context));
      subtract_combinations<double>(y, part(transpose ? 1 : 0), along, context);
    };
    return compressed(halves[0].size(), halves[1].size(), product, share_ / 3, context);
  }

  // `updates` holds this child's rows of the vectors of its parent's updates.
  [[nodiscard]] Node child_of(const Node& node, Span rows, const Matrix<double>& updates,
                              Context& context) const {
    const Index k = updates.cols();
    const Index width = k + node.basis.cols();
    Node child{.matrix = node.matrix,
               .shift = node.shift,
               .rows = rows,
               .depth = node.depth + 1,
               .leaf_size = leaf_rows(k),
               .basis = Matrix<double>(rows.size(), 0)};
    if (width == 0) return child;
    Matrix<double> all = allocate_matrix<double>(rows.size(), width);
    all.leftCols(k) = updates;
    all.rightCols(width - k) = node.basis.middleRows(rows.first - node.rows.first, rows.size());
    Vector<double> weights(width);
    weights.head(k) = node.rho;
    weights.tail(width - k) = node.weights;
    const auto product = [&](bool transpose, const ConstVectorRef<double>& x, VectorRef<double> y) {
      if (transpose) {
        y = weights.cwiseProduct(inner_products<double>(all, x, context));
      } else {
        y.setZero();
        add_times(y, all, weights.cwiseProduct(x), context);
      }
    };
    LowRank joint = compressed(rows.size(), width, product, share_ / 8, context);
    child.dropped = 2 * joint.dropped;
    child.basis = std::move(joint.left);
    child.weights = std::move(joint.values);
    child.parents = inner_matrix<double>(child.basis, all, context);
    Matrix<double> taken = Matrix<double>::Zero(width, width);
    taken.diagonal().head(k) = node.rho;
    taken.bottomRightCorner(width - k, width - k) = node.taken;
    child.taken = product_of<double>(product_of<double>(child.parents, taken, context),
                                     child.parents.transpose(), context);
    return child;
  }

  void split(Node& node, Context& context) const {
    context.random() = random_for(node);
    const Index middle = node.matrix->cut(node.rows.first + node.rows.size() / 2);
    LowRank coupling = coupling_of(node, middle, context);
    node.rho = std::move(coupling.values);
    node.dropped += coupling.dropped;
    node.children.push_back(child_of(node, {node.rows.first, middle}, coupling.left, context));
    node.children.push_back(child_of(node, {middle, node.rows.end}, coupling.right, context));
    node.basis.resize(0, node.basis.cols());
  }

  void solve_leaf(Node& node) const {
    Context serial({.workers = 1});
    const Index size = node.rows.size();
    Matrix<double> a = node.matrix->block(node.rows);
    if (node.basis.cols() > 0) {
      a -= product_of<double>(product_of<double>(node.basis, node.taken, serial),
                              node.basis.transpose(), serial);
    }
    Matrix<double> rows = node.basis.transpose();
    if (task_.keeps_vectors) rows = Matrix<double>::Identity(size, size);
    node.values = dense_symmetric_eigenvalues(a, rows);
    reorder_columns<double>(rows, sort_by(node.values, std::identity()));
    if (task_.keeps_vectors) {
      node.basis = inner_matrix<double>(rows, node.basis, serial);
      node.vectors.dense = std::move(rows);
    } else {
      node.basis = rows.transpose();
    }
    // A leaf stands for the levels that it saves.
    context_->advance_shared(size * std::max<Index>(levels_ + 1 - node.depth, 0),
                             size_ * (levels_ + 1));
  }

  void merge(Node& node, Context& context) const {
    const Index size = node.rows.size();
    const Index k = node.rho.size();
    const Index width = node.basis.cols();
    Matrix<double> carried = allocate_matrix<double>(size, k + width);
    node.values.resize(size);
    for (Node& child : node.children) {
      const Index first = child.rows.first - node.rows.first;
      node.values.segment(first, child.rows.size()) = child.values;
      multiply_tall<double>(carried.middleRows(first, child.rows.size()), child.basis,
                            child.parents, context);
      child.basis = child.parents = child.taken = Matrix<double>();
      child.values = Vector<double>();
    }
    const auto keep = [&](Update update) {
      if (task_.keeps_vectors) node.vectors.updates.push_back(std::move(update));
      if (node.depth < levels_) context_->advance_shared(size / (k + 1), size_ * (levels_ + 1));
    };
    Update sorting = merge_spectra(node.values, node.children[0].rows.size());
    apply_update<true>(sorting, carried, {}, context);
    keep(std::move(sorting));
    node.dropped +=
        std::max(node.children[0].dropped, node.children[1].dropped) +
        add_updates(node.values, node.rho, node.weights, carried, share_ / 3, context, keep);
    node.basis = Matrix<double>(carried.rightCols(width));
  }

  static bool is_leaf(const Node& node) { return node.rows.size() <= node.leaf_size; }

  void solve_alone(Node& node, Context& context) const {
    if (is_leaf(node)) return solve_leaf(node);
    split(node, context);
    for (Node& child : node.children) solve_alone(child, context);
    merge(node, context);
  }

  // The threads share the work of each node until there is a subtree for each of them.
  void solve_together(const std::vector<Node*>& nodes) const {
    if (std::ssize(nodes) >= context_->workers() ||
        std::ranges::any_of(nodes, [](const Node* node) { return is_leaf(*node); })) {
      context_->for_long_pieces(std::ssize(nodes), 1,
                                [&](Index i, Index /*one*/, const auto& checkpoint) {
                                  Context serial({.workers = 1, .poll = checkpoint});
                                  solve_alone(*nodes[i], serial);
                                });
      return;
    }
    std::vector<Node*> children;
    for (Node* node : nodes) {
      split(*node, *context_);
      for (Node& child : node->children) children.push_back(&child);
    }
    solve_together(children);
    for (Node* node : nodes) merge(*node, *context_);
  }

  // Returns the node's stage, which follows those of its children.
  Index collect(Node& node, DividedSpectrum& spectrum) const {
    Index stage = 0;
    for (Node& child : node.children) stage = std::max(stage, collect(child, spectrum) + 1);
    spectrum.rank = std::max(spectrum.rank, node.rho.size());
    if (task_.keeps_vectors) {
      if (stage == std::ssize(spectrum.vectors)) spectrum.vectors.emplace_back();
      node.vectors.first = node.shift + node.rows.first;
      node.vectors.size = node.rows.size();
      spectrum.vectors[stage].push_back(std::move(node.vectors));
    }
    return stage;
  }

  std::vector<Divisible> matrices_;
  DivideTask task_;
  Context* context_;
  Index size_ = 0;
  Index levels_;
  double share_;  // What one level may drop.
};

}  // namespace isodiag::detail
