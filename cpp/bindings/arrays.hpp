// NumPy arrays to Eigen's and back.
#pragma once

#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>

#include <memory>
#include <utility>
#include <vector>

#include "isodiag/core/errors.hpp"
#include "isodiag/core/scalars.hpp"

namespace isodiag::bindings {

namespace py = pybind11;

template <class Scalar>
using Columns = py::array_t<Scalar, py::array::f_style | py::array::forcecast>;

// A vector is one column.
template <class Scalar>
Eigen::Map<const Matrix<Scalar>> view_of(const Columns<Scalar>& x) {
  detail::require(x.ndim() == 1 || x.ndim() == 2, "x must be a vector or a matrix");
  return {x.data(), x.shape(0), x.ndim() == 1 ? 1 : x.shape(1)};
}

template <class Scalar>
Vector<Scalar> to_vector(const py::object& x) {
  const Columns<Scalar> array(x);
  return Eigen::Map<const Vector<Scalar>>(array.data(), array.size());
}

inline std::vector<Index> to_extents(const py::object& sizes) {
  std::vector<Index> extents;
  for (const py::handle size : sizes) extents.push_back(size.cast<Index>());
  return extents;
}

// The array takes over the storage.
template <class Dense>
py::object to_numpy(Dense x) {
  using Scalar = typename Dense::Scalar;
  constexpr Index size = sizeof(Scalar);
  auto held = std::make_unique<Dense>(std::move(x));
  const py::capsule owner(held.get(), [](void* pointer) { delete static_cast<Dense*>(pointer); });
  const Dense& m = *held.release();
  if constexpr (Dense::IsVectorAtCompileTime) {
    return py::array_t<Scalar>(m.size(), m.data(), owner);
  } else {
    return py::array_t<Scalar>({m.rows(), m.cols()}, {m.rowStride() * size, m.colStride() * size},
                               m.data(), owner);
  }
}

}  // namespace isodiag::bindings
