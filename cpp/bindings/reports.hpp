// The report of a call, for Python.
#pragma once

#include <string>

#include "arrays.hpp"
#include "isodiag/planning/method_facts.hpp"

namespace isodiag::bindings {

// The leading fields of isodiag.Info.
inline py::tuple fields_of(const Info& info, const std::string& fallback = {}) {
  return py::make_tuple(detail::name_of(info.method), info.error_estimate, info.products,
                        info.sweeps, info.restarts, info.reorthogonalizations, info.recursions,
                        info.precise_recursions,
                        fallback.empty() ? py::object(py::none()) : py::str(fallback), info.rank);
}

}  // namespace isodiag::bindings
