// eigh and count_eigenvalues.
#include <utility>

#include "calls.hpp"
#include "isodiag/solvers/eigh.hpp"

namespace isodiag::bindings {
namespace {

// None, a pair of integers, or a pair of floats.
Subset as_subset(const py::object& subset) {
  if (subset.is_none()) return {};
  const auto ends = subset.cast<py::tuple>();
  if (py::isinstance<py::int_>(ends[0]))
    return ByIndex{ends[0].cast<Index>(), ends[1].cast<Index>()};
  return ByValue{ends[0].cast<double>(), ends[1].cast<double>()};
}

}  // namespace

void bind_hermitian(py::module_& module) {
  for_each_matrix_type([&]<class Structured>(const char* /*name*/) {
    module.def("eigh", [](const Structured& a, const py::object& subset,
                          const py::object& settings) {
      const Subset wanted = as_subset(subset);
      auto result = run(settings, [&](const Options& options) { return eigh(a, wanted, options); });
      return py::make_tuple(std::move(result.eigenvalues), std::move(result.eigenvectors),
                            as_tuple(result.info));
    });
    if constexpr (detail::is_toeplitz<Structured>) {
      module.def("count_eigenvalues",
                 [](const Structured& a, const Vector<double>& below, const py::object& settings) {
                   return run(settings, [&](const Options& options) {
                     return count_eigenvalues(a, below, options);
                   });
                 });
    }
  });
}

}  // namespace isodiag::bindings
