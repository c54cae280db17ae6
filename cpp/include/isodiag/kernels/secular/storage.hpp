// An Orthogonal as two flat arrays, which is how pickles hold it. The order is a stored format.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <span>
#include <type_traits>

#include "isodiag/core/errors.hpp"
#include "isodiag/kernels/secular/orthogonal.hpp"

namespace isodiag::detail {

// Gives the archive each count and each run of numbers in turn. archive.count(size) returns the
// size that the next container has, or is to have.
template <class Product, class Archive>
void for_stored_parts(Product& q, Archive& archive) {
  const auto sized = [&](auto& container) -> auto& {
    const Index size = archive.count(std::ssize(container));
    if constexpr (!std::is_const_v<Product>) container.resize(size);
    return container;
  };
  const auto whole = [&](auto& x) { archive.numbers(x.data(), std::ssize(sized(x))); };
  for (auto& stage : sized(q)) {
    for (auto& block : sized(stage)) {
      const Index first = archive.count(block.first);
      const Index size = archive.count(block.size);
      const Index order = archive.count(block.dense.rows());
      if constexpr (!std::is_const_v<Product>) {
        block = {.first = first, .size = size, .dense = Matrix<double>(order, order)};
      }
      archive.numbers(block.dense.data(), order * order);
      for (auto& update : sized(block.updates)) {
        for (auto& rotation : sized(update.rotations)) {
          for (auto* row : {&rotation.kept, &rotation.freed}) archive.numbers(row, 1);
          for (auto* factor : {&rotation.c, &rotation.s}) archive.numbers(factor, 1);
        }
        whole(update.kept);
        whole(update.places);
        auto& v = update.vectors;
        for (auto* x : {&v.poles, &v.roots.origins, &v.roots.offsets, &v.z, &v.scales}) whole(*x);
        for (auto* norm : {&v.far_size, &v.change}) archive.numbers(norm, 1);
      }
    }
  }
}

// Writes, reads, or with no arrays only counts.
template <bool Reads>
struct FlatArchive {
  template <class Number>
  using Array = std::span<std::conditional_t<Reads, const Number, Number>>;

  Array<std::int32_t> integers{};
  Array<double> reals{};
  Index integers_used = 0;
  Index reals_used = 0;

  template <class Number>
  void numbers(Number* x, Index size) {
    if constexpr (std::is_integral_v<Number>) {
      transfer(integers, integers_used, x, size);
    } else {
      transfer(reals, reals_used, x, size);
    }
  }

  Index count(Index size) {
    auto narrow = static_cast<std::int32_t>(size);
    numbers(&narrow, 1);
    require(!Reads || (narrow >= 0 && narrow <= std::ssize(integers) + std::ssize(reals)),
            "the stored eigenvectors are damaged");
    return narrow;
  }

 private:
  template <class Flat, class Number>
  static void transfer(Flat flat, Index& used, Number* x, Index size) {
    if constexpr (Reads) {
      require(size <= std::ssize(flat) - used, "the stored eigenvectors are cut short");
      std::copy_n(flat.data() + used, size, x);
    } else if (flat.data() != nullptr) {
      std::copy_n(x, size, flat.data() + used);
    }
    used += size;
  }
};

// Whether a product with it stays within its arrays and its n rows.
inline bool is_sound(const Update& update, Index rows) {
  const auto is_row = [rows](Index i) { return i >= 0 && i < rows; };
  const SecularVectors& v = update.vectors;
  const Index m = std::ssize(update.kept);
  bool holds = std::ssize(update.places) == rows && std::ranges::all_of(update.places, is_row) &&
               std::ranges::all_of(update.kept, is_row);
  for (const PairRotation& each : update.rotations)
    holds = holds && is_row(each.kept) && is_row(each.freed);
  for (const auto* x : {&v.poles, &v.roots.origins, &v.roots.offsets, &v.z, &v.scales}) {
    holds = holds && x->size() == (m > 0 ? m + spare_places : 0);
  }
  for (Index i = 0; holds && i < m; ++i)
    holds = v.poles[i] < v.poles[i + 1] && std::abs(v.poles[i]) + std::abs(v.poles[i + 1]) < 1e100;
  return holds;
}

inline bool is_sound(const Orthogonal& q, Index n) {
  return std::ranges::all_of(q, [n](const std::vector<Block>& stage) {
    return std::ranges::all_of(stage, [n](const Block& block) {
      return block.size > 0 && block.first + block.size <= n &&
             (block.dense.size() == 0 || block.dense.rows() == block.size) &&
             std::ranges::all_of(
                 block.updates, [&](const Update& update) { return is_sound(update, block.size); });
    });
  });
}

}  // namespace isodiag::detail
