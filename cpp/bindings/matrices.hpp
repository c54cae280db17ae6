// The one Python class of all matrices, and what the other parts of the module register.
#pragma once

#include <memory>
#include <variant>

#include "arrays.hpp"
#include "isodiag/algorithms/any_matrix.hpp"

namespace isodiag::bindings {

struct HeldMatrix {
  std::shared_ptr<const void> owner;
  std::variant<detail::AnyMatrix<double>, detail::AnyMatrix<Complex>> any;
};

void bind_matrices(py::module_& module);
void bind_calls(py::module_& module);
void bind_checks(py::module_& module);
void bind_eigenvectors(py::module_& module);
void bind_signal(py::module_& module);
void bind_systems(py::module_& module);

}  // namespace isodiag::bindings
