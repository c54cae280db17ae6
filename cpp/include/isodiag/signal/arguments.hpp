// The arguments that the signal tools share.
#pragma once

#include <initializer_list>
#include <optional>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#include "isodiag/signal/choosing/choice.hpp"
#include "isodiag/signal/trajectory/frame.hpp"

namespace isodiag {
namespace signal {

// NOLINTBEGIN(misc-explicit-constructor): a number or a list stands for either.
// The window of a trajectory matrix: by default half a series; or so many of its samples; or these
// extents on an array of that shape, which is given flat and in C order.
struct Window {
  Window() = default;
  Window(Index rows) : extents{rows} {}
  Window(Extents array_shape, Extents window_extents)
      : shape(std::move(array_shape)), extents(std::move(window_extents)) {}

  Extents shape;
  Extents extents;
};

// Some components by their numbers, counted from zero; by default all.
struct Indices {
  Indices() = default;
  Indices(Index one) : numbers(std::vector{one}) {}
  Indices(std::initializer_list<Index> some) : numbers(some) {}
  Indices(std::vector<Index> some) : numbers(std::move(some)) {}

  std::optional<std::vector<Index>> numbers;
};

// NOLINTEND(misc-explicit-constructor)

// Exactly `iterations` plain passes; or else as many as convergence takes, up to `max_iterations`.
struct Passes {
  std::optional<Index> iterations = std::nullopt;
  std::optional<Index> max_iterations = std::nullopt;
};

// Values, and the reason if they may be meaningless.
template <RealOrComplex Scalar>
struct Estimate {
  Vector<Scalar> values;
  std::string warning;
};

// The same from a tool whose k the data may have chosen.
template <RealOrComplex Scalar>
struct Processed : Estimate<Scalar> {
  Choice choice;
};

// Bounds on values. Those of complex ones hold for each part.
template <RealOrComplex Scalar>
struct Interval {
  Vector<Scalar> low;
  Vector<Scalar> high;
  std::string warning;
};

}  // namespace signal

namespace detail {

inline Frame frame_of(const signal::Window& window, Index size, std::optional<Index> k,
                      Index spare_rows = 0) {
  require(size > 0, "x is empty");
  if (window.extents.empty()) return half_frame(size, k.value_or(1) + spare_rows);
  if (!window.shape.empty()) require_shape(window.shape, size);
  return {window.shape.empty() ? Extents{size} : window.shape, window.extents};
}

inline std::vector<Index> numbers_of(const signal::Indices& indices, Index count) {
  if (!indices.numbers) return first_numbers(count);
  const std::vector<Index>& numbers = *indices.numbers;
  for (const Index number : numbers) {
    if (number < 0 || number >= count)
      throw std::invalid_argument(
          text("index is ", number, ", but there are ", count, " components"));
  }
  require(std::ssize(numbers) + std::ssize(others_than(numbers, count)) == count,
          "the indices name a component twice");
  return numbers;
}

inline void check_interval(double dt) {
  require(dt > 0 && dt < forever, "dt must be positive and finite");
}

inline void check_passes(const signal::Passes& passes) {
  require(!passes.iterations || !passes.max_iterations,
          "give iterations or max_iterations, not both");
  require(passes.iterations.value_or(0) >= 0, "iterations must not be negative");
  require(passes.max_iterations.value_or(1) >= 1, "max_iterations must be at least 1");
}

// Passes to convergence have a tolerance by default.
inline Options with_tolerance(Options options, const signal::Passes& passes) {
  if (!passes.iterations && options.tol == 0) options.tol = 1e-8;
  return options;
}

// The error of passes that have not converged, with their last array.
template <class Scalar>
ConvergenceError unfinished(const std::string& message, const Vector<Scalar>& last) {
  if constexpr (is_complex<Scalar>) {
    ConvergenceError error(message);
    error.set_complex_partial(last);
    return error;
  } else {
    return ConvergenceError(message, last);
  }
}

// The columns of a table as one array in C order.
template <class Scalar>
Vector<Scalar> flat_table(const Matrix<Scalar>& table) {
  const Matrix<Scalar> rows = table.transpose();
  return vector_of(rows.data(), rows.size());
}

}  // namespace detail
}  // namespace isodiag
