// What the block and multilevel matrices share. Each is a multilevel Hankel matrix whose columns
// may run backwards along its first axes, which makes it Toeplitz along those. They are immutable,
// cheap to copy, and may be used from several threads at once.
#pragma once

#include <cstddef>
#include <memory>
#include <utility>
#include <vector>

#include "isodiag/core/errors.hpp"
#include "isodiag/core/scalars.hpp"
#include "isodiag/core/units.hpp"
#include "isodiag/kernels/product/hankel_product.hpp"
#include "isodiag/kernels/product/levels.hpp"
#include "isodiag/kernels/product/operator.hpp"
#include "isodiag/matrices/structured.hpp"

namespace isodiag::detail {

template <class Entry>
class Multilevel {
 public:
  Multilevel(Vector<Entry> data, Extents shape, Extents window, Index reversed_axes);

  [[nodiscard]] Index rows() const { return product_->rows(); }
  [[nodiscard]] Index cols() const { return product_->cols(); }
  // The defining array in C order, and its extents.
  [[nodiscard]] const Vector<Entry>& data() const { return product_->series(); }
  [[nodiscard]] const Extents& shape() const { return levels().shape(); }

  Entry operator()(Index i, Index j) const {
    if (block_ > 0) j = cols() - block_ - j + 2 * (j % block_);
    return data()[levels().offset(0, i) + levels().offset(1, j)];
  }

  // Both need rows and columns with the same extents, apart from ones.
  [[nodiscard]] bool is_symmetric() const { return is_symmetric_; }
  [[nodiscard]] bool is_hermitian() const { return is_hermitian_; }

 protected:
  [[nodiscard]] const Levels& levels() const { return product_->levels(); }

  // One block of data that have three axes.
  [[nodiscard]] Matrix<Entry> block_at(Index t) const {
    const Index size = shape()[1] * shape()[2];
    return Eigen::Map<const RowMajorMatrix<Entry>>(&data()[t * size], shape()[1], shape()[2]);
  }

  // Such data, with `rows` blocks in a column.
  static Multilevel of_blocks(const std::vector<Matrix<Entry>>& blocks, Index rows,
                              Index reversed_axes) {
    require(!blocks.empty(), "there are no blocks");
    const Index p = blocks[0].rows();
    const Index q = blocks[0].cols();
    Vector<Entry> data(std::ssize(blocks) * p * q);
    for (Index t = 0; t < std::ssize(blocks); ++t) {
      require(blocks[t].rows() == p && blocks[t].cols() == q, "the blocks differ in shape");
      Eigen::Map<RowMajorMatrix<Entry>>(data.data() + t * p * q, p, q) = blocks[t];
    }
    return {std::move(data), {std::ssize(blocks), p, q}, {rows, p, 1}, reversed_axes};
  }

  // `same` with other data.
  template <class Same>
  static Same with_data(Same same, Vector<Entry> data) {
    Multilevel& own = same;
    own = Multilevel(std::move(data), own.shape(), own.levels().extents(0), own.reversed_axes_);
    return same;
  }

  // That of a Toeplitz form plus s I, where the main diagonal is `count` entries, `step` apart.
  template <class Same>
  static Same with_shift(const Same& same, Entry s, Index first, Index count, Index step) {
    Vector<Entry> data = same.data();
    for (Index i = 0; i < count; ++i) data[first + i * step] += finite_scalar(s);
    return with_data(same, finite_entries(std::move(data)));
  }

 private:
  friend struct Access;

  template <class Same, class Combine>
  [[nodiscard]] Same combined(const Same& other, const Combine& combine) const {
    require(levels() == static_cast<const Multilevel&>(other).levels(),
            "the matrices differ in their levels");
    return with_data(other, combine(data(), other.data()));
  }

  [[nodiscard]] double sum_of_squares() const { return product_->sum_of_squares(); }
  [[nodiscard]] double scale() const { return product_->scale(); }
  [[nodiscard]] Operator<Entry> make_operator() const { return product_->make_operator(block_); }

  void find_symmetries();
  void compare_mirrors(const std::vector<std::pair<Stride, Index>>& pairs, std::size_t level,
                       Index own, Index mirror);

  std::shared_ptr<const HankelProduct<Entry>> product_;
  Index reversed_axes_;
  Index block_ = 0;  // The columns that stay in order, if any are reversed.
  bool is_symmetric_ = false;
  bool is_hermitian_ = false;
};

template <class Entry>
Multilevel<Entry>::Multilevel(Vector<Entry> data, Extents shape, Extents window,
                              Index reversed_axes)
    : reversed_axes_(reversed_axes) {
  Levels checked(data.size(), std::move(shape), std::move(window));
  require(reversed_axes >= 0 && reversed_axes <= checked.axes(), "there are too few axes");
  require_finite(data, "the array");
  const Extents& columns = checked.extents(1);
  if (reversed_axes > 0) block_ = count_of({columns.begin() + reversed_axes, columns.end()});
  product_ = std::make_shared<HankelProduct<Entry>>(std::move(data), std::move(checked), 0);
  find_symmetries();
}

template <class Entry>
void Multilevel<Entry>::find_symmetries() {
  std::vector<Stride> down = levels().box(0);
  std::vector<Stride> along = levels().box(1);
  Index corner = 0;
  for (Index axis = 0; axis < reversed_axes_; ++axis) {
    corner += (along[axis].size - 1) * along[axis].step;
    along[axis].step *= -1;
  }
  for (auto* box : {&down, &along}) std::erase_if(*box, [](Stride s) { return s.size == 1; });
  if (down.size() != along.size()) return;
  std::vector<std::pair<Stride, Index>> pairs;
  for (std::size_t level = 0; level < down.size(); ++level) {
    if (down[level].size != along[level].size) return;
    pairs.emplace_back(down[level], along[level].step);
  }
  is_symmetric_ = is_hermitian_ = true;
  compare_mirrors(pairs, 0, corner, corner);
}

// Each level has its rows' axis and its columns' step. Where both run along one axis, the first row
// and the last hold all its entries.
template <class Entry>
void Multilevel<Entry>::compare_mirrors(const std::vector<std::pair<Stride, Index>>& pairs,
                                        std::size_t level, Index own, Index mirror) {
  if (level == pairs.size()) {
    is_symmetric_ = is_symmetric_ && data()[own] == data()[mirror];
    is_hermitian_ = is_hermitian_ && data()[own] == detail::conj(data()[mirror]);
    return;
  }
  const auto [down, along] = pairs[level];
  const Index skip = std::abs(along) == down.step ? down.size - 1 : 1;
  for (Index i = 0; i < down.size; i += skip) {
    for (Index j = 0; j < down.size && (is_symmetric_ || is_hermitian_); ++j) {
      compare_mirrors(pairs, level + 1, own + i * down.step + j * along,
                      mirror + j * down.step + i * along);
    }
  }
}

ISODIAG_SHARED_CLASS(kernels, Multilevel<double>);
ISODIAG_SHARED_CLASS(kernels, Multilevel<Complex>);

}  // namespace isodiag::detail
