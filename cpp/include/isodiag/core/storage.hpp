// Storage for large work arrays. On Linux it asks for huge pages, as NumPy does:
// first touches of 4 KiB pages would otherwise cost as much as the arithmetic.
#pragma once

#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <memory>
#include <new>

#ifdef __linux__
#include <sys/mman.h>
#endif

#include "isodiag/core/scalars.hpp"

namespace isodiag::detail {

inline void prefer_huge_pages([[maybe_unused]] void* data, [[maybe_unused]] std::size_t bytes) {
#ifdef MADV_HUGEPAGE
  constexpr std::size_t page = 4096;
  constexpr std::size_t worthwhile = std::size_t{4} << 20U;
  if (bytes < worthwhile) return;
  // From the start of the page, so that a mapping of its own stays whole and can be shrunk.
  const std::size_t offset = reinterpret_cast<std::uintptr_t>(data) % page;
  madvise(static_cast<char*>(data) - offset, bytes + offset, MADV_HUGEPAGE);
#endif
}

template <class Scalar>
Matrix<Scalar> allocate_matrix(Index rows, Index cols) {
  Matrix<Scalar> matrix(rows, cols);
  prefer_huge_pages(matrix.data(), sizeof(Scalar) * static_cast<std::size_t>(matrix.size()));
  return matrix;
}

template <class Scalar>
RowMajorMatrix<Scalar> allocate_rows(Index rows, Index cols) {
  RowMajorMatrix<Scalar> matrix(rows, cols);
  prefer_huge_pages(matrix.data(), sizeof(Scalar) * static_cast<std::size_t>(matrix.size()));
  return matrix;
}

// The rows as columns.
template <class Scalar>
MatrixRef<Scalar> transposed_view(RowMajorMatrix<Scalar>& matrix) {
  Eigen::Map<Matrix<Scalar>> view(matrix.data(), matrix.cols(), matrix.rows());
  return view;
}

// Gives a matrix or vector another size, and undefined entries. Eigen's own resizing, which an
// assignment of another size does too, frees the old block twice if the new one cannot be had.
template <class Dense>
void resize_safely(Dense& x, Index rows, Index cols = 1) {
  if (x.size() != rows * cols) x.resize(0, cols);
  x.resize(rows, cols);
}

enum class Contents : bool { undefined, zeros };

// An array of trivial elements, such as SIMD vectors, that starts on a cache line. The system
// supplies the zeros of a large one page by page as it is used, so making it takes no time in which
// a call could not be cancelled.
template <class Element>
class Buffer {
 public:
  Buffer() = default;
  explicit Buffer(Index size, Contents contents = Contents::undefined) {
    constexpr std::size_t line = 64;
    const std::size_t bytes = sizeof(Element) * static_cast<std::size_t>(size) + line;
    block_.reset(contents == Contents::zeros ? std::calloc(bytes, 1) : std::malloc(bytes));
    if (!block_) throw std::bad_alloc();
    prefer_huge_pages(block_.get(), bytes);
    const std::size_t skipped = line - reinterpret_cast<std::uintptr_t>(block_.get()) % line;
    data_ = reinterpret_cast<Element*>(static_cast<char*>(block_.get()) + skipped);
  }

  Element* data() { return data_; }
  [[nodiscard]] const Element* data() const { return data_; }
  Element& operator[](Index i) { return data_[i]; }
  const Element& operator[](Index i) const { return data_[i]; }

 private:
  struct Release {
    void operator()(void* block) const { std::free(block); }
  };
  std::unique_ptr<void, Release> block_;
  Element* data_ = nullptr;
};

}  // namespace isodiag::detail
