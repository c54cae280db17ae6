// A reference to a matrix of any type. The methods take this, so each is compiled once for a scalar
// and not once for every type.
#pragma once

#include <concepts>
#include <cstdint>
#include <variant>

#include "isodiag/core/scalars.hpp"
#include "isodiag/core/units.hpp"
#include "isodiag/kernels/product/operator.hpp"
#include "isodiag/kernels/symbol/rational_symbol.hpp"
#include "isodiag/matrices/hankel.hpp"
#include "isodiag/matrices/multilevel.hpp"
#include "isodiag/matrices/rational_toeplitz.hpp"
#include "isodiag/matrices/structured.hpp"
#include "isodiag/matrices/toeplitz.hpp"
#include "isodiag/matrices/tridiagonal.hpp"

namespace isodiag::detail {

// In the order of AnyMatrix's alternatives.
enum class Structure : std::uint8_t { hankel, toeplitz, tridiagonal, multilevel };

// The matrix must outlive it.
template <class ScalarType>
class AnyMatrix {
 public:
  using Scalar = ScalarType;

  template <class Structured>
  explicit AnyMatrix(const Structured& a) : matrix_(&a) {
    if constexpr (std::derived_from<Structured, RationalToeplitz>) symbol_ = &Access::symbol(a);
  }

  [[nodiscard]] Structure structure() const { return static_cast<Structure>(matrix_.index()); }
  // The matrix if it has this type, and otherwise null.
  template <template <class> class Type>
  [[nodiscard]] const Type<Scalar>* as() const {
    const auto* pointer = std::get_if<const Type<Scalar>*>(&matrix_);
    return pointer == nullptr ? nullptr : *pointer;
  }
  // Of a Hankel or Toeplitz matrix: itself, or itself with its columns reversed.
  [[nodiscard]] const Hankel<Scalar>& hankel_form() const {
    const Toeplitz<Scalar>* t = as<Toeplitz>();
    return t == nullptr ? *as<Hankel>() : t->reversed_columns();
  }
  // Null unless it is a RationalToeplitz.
  [[nodiscard]] const RationalSymbol* symbol() const { return symbol_; }

  [[nodiscard]] Index rows() const {
    return std::visit([](const auto* a) { return a->rows(); }, matrix_);
  }
  [[nodiscard]] Index cols() const {
    return std::visit([](const auto* a) { return a->cols(); }, matrix_);
  }
  Scalar operator()(Index i, Index j) const {
    return std::visit([=](const auto* a) { return (*a)(i, j); }, matrix_);
  }
  [[nodiscard]] bool is_symmetric() const {
    return std::visit([](const auto* a) { return a->is_symmetric(); }, matrix_);
  }
  [[nodiscard]] bool is_hermitian() const {
    return std::visit([](const auto* a) { return a->is_hermitian(); }, matrix_);
  }
  [[nodiscard]] double scale() const {
    return std::visit([](const auto* a) { return Access::scale(*a); }, matrix_);
  }
  [[nodiscard]] Operator<Scalar> make_operator() const;
  // The square of the Frobenius norm of the matrix divided by its scale.
  [[nodiscard]] double sum_of_squares() const;

 private:
  std::variant<const Hankel<Scalar>*, const Toeplitz<Scalar>*, const Tridiagonal<Scalar>*,
               const Multilevel<Scalar>*>
      matrix_;
  const RationalSymbol* symbol_ = nullptr;
};

template <class ScalarType>
Operator<ScalarType> AnyMatrix<ScalarType>::make_operator() const {
  return std::visit([](const auto* a) { return Access::make_operator(*a); }, matrix_);
}

template <class ScalarType>
double AnyMatrix<ScalarType>::sum_of_squares() const {
  return std::visit([](const auto* a) { return Access::sum_of_squares(*a); }, matrix_);
}

template <class Structured>
AnyMatrix(const Structured&) -> AnyMatrix<typename Structured::Scalar>;

ISODIAG_SHARED_CLASS(kernels, AnyMatrix<double>);
ISODIAG_SHARED_CLASS(kernels, AnyMatrix<Complex>);

}  // namespace isodiag::detail
