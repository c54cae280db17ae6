// Uninitialised storage for large work arrays. On Linux it asks for huge pages, as NumPy does:
// first touches of 4 KiB pages would otherwise cost as much as the arithmetic.
#pragma once

#include <cstddef>
#include <cstdint>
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

// Gives a matrix or vector another size, and undefined entries. Eigen's own resizing, which an
// assignment of another size does too, frees the old block twice if the new one cannot be had.
template <class Dense>
void resize_safely(Dense& x, Index rows, Index cols = 1) {
  if (x.size() != rows * cols) x.resize(0, cols);
  x.resize(rows, cols);
}

// An array of trivial elements, such as SIMD vectors, that starts on a cache line.
template <class Element>
class Buffer {
 public:
  Buffer() = default;
  explicit Buffer(Index size) {
    const std::size_t bytes = sizeof(Element) * static_cast<std::size_t>(size);
    data_.reset(static_cast<Element*>(::operator new(bytes, alignment)));
    prefer_huge_pages(data_.get(), bytes);
  }

  Element* data() { return data_.get(); }
  [[nodiscard]] const Element* data() const { return data_.get(); }
  Element& operator[](Index i) { return data_.get()[i]; }
  const Element& operator[](Index i) const { return data_.get()[i]; }

 private:
  static constexpr std::align_val_t alignment{64};
  struct Release {
    void operator()(Element* data) const { ::operator delete(data, alignment); }
  };
  std::unique_ptr<Element, Release> data_;
};

}  // namespace isodiag::detail
