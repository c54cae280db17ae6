// eigh, count_eigenvalues and tridiagonalize.
#include <utility>

#include "calls.hpp"
#include "isodiag/solvers/eigh.hpp"
#include "isodiag/solvers/tridiagonalize.hpp"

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

template <class Structured, class Scalar = typename Structured::Scalar>
void bind_reductions(py::module_& module) {
  module.def("eigh", [](const Structured& a, const py::object& subset, const py::object& settings) {
    const Subset wanted = as_subset(subset);
    auto result = run(settings, [&](const Options& options) { return eigh(a, wanted, options); });
    return py::make_tuple(std::move(result.eigenvalues), std::move(result.eigenvectors),
                          as_tuple(result.info));
  });
  module.def("tridiagonalize", [](const Structured& a, bool hermitian, const Vector<Scalar>& start,
                                  const py::object& settings) {
    const auto reduce = [&](auto tag) -> py::tuple {
      const auto result = run(
          settings, [&](const Options& options) { return tridiagonalize(a, tag, start, options); });
      return py::make_tuple(result.diagonal(), result.offdiagonal());
    };
    return hermitian ? reduce(form::hermitian) : reduce(form::takagi);
  });
}

}  // namespace

void bind_hermitian(py::module_& module) {
  // Before its base class, which would also match.
  bind_reductions<RationalToeplitz>(module);
  for_each_matrix_type([&]<class Structured>(const char* /*name*/) {
    bind_reductions<Structured>(module);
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
