// The implicit eigenvectors of divide and conquer: their products, and their stored form.
#include <cstdint>
#include <memory>
#include <vector>

#include "isodiag/kernels/secular/storage.hpp"
#include "isodiag/planning/methods/divide.hpp"
#include "matrices.hpp"
#include "unlocked.hpp"

namespace isodiag::bindings {
namespace {

using detail::ImplicitSpectrum;

// In place, on a block of columns that the caller owns.
template <class Scalar>
void multiply_spectrum(const ImplicitSpectrum& q, py::array& x, bool inverse, int workers) {
  detail::require(x.ndim() == 2 && x.shape(0) == q.values.size() &&
                      (x.flags() & py::array::f_style) != 0 && x.itemsize() == sizeof(Scalar),
                  "x does not fit the eigenvectors");
  Eigen::Map<Matrix<Scalar>> columns(static_cast<Scalar*>(x.mutable_data()), x.shape(0),
                                     x.shape(1));
  const Unlocked unlocked;
  detail::Context context({.workers = workers, .poll = [&] { unlocked.check_signals(); }});
  detail::DivideMethod<Scalar>::multiply(q, inverse, columns, context);
}

py::tuple stored_form(const ImplicitSpectrum& q) {
  detail::FlatArchive<false> sizes;
  detail::for_stored_parts(q.vectors, sizes);
  py::array_t<std::int32_t> integers(sizes.integers_used);
  py::array_t<double> reals(sizes.reals_used);
  detail::FlatArchive<false> archive{
      .integers = {integers.mutable_data(), static_cast<std::size_t>(integers.size())},
      .reals = {reals.mutable_data(), static_cast<std::size_t>(reals.size())}};
  detail::for_stored_parts(q.vectors, archive);
  return py::make_tuple(to_numpy(q.values), static_cast<int>(q.basis), integers, reals);
}

std::shared_ptr<ImplicitSpectrum> restored(const py::object& values, int basis,
                                           const Columns<std::int32_t>& integers,
                                           const Columns<double>& reals) {
  auto q = std::make_shared<ImplicitSpectrum>(ImplicitSpectrum{
      .values = to_vector<double>(values), .basis = static_cast<detail::FirstBasis>(basis)});
  detail::FlatArchive<true> archive{
      .integers = {integers.data(), static_cast<std::size_t>(integers.size())},
      .reals = {reals.data(), static_cast<std::size_t>(reals.size())}};
  detail::for_stored_parts(q->vectors, archive);
  detail::require(basis >= 0 && basis <= static_cast<int>(detail::FirstBasis::exponentials) &&
                      detail::is_sound(q->vectors, q->values.size()),
                  "the stored eigenvectors are damaged");
  return q;
}

}  // namespace

void bind_eigenvectors(py::module_& module) {
  py::class_<ImplicitSpectrum, std::shared_ptr<ImplicitSpectrum>>(module, "Spectrum",
                                                                  py::module_local())
      .def(py::init(&restored))
      .def("stored", stored_form)
      .def("multiply", [](const ImplicitSpectrum& q, py::array x, bool inverse, int workers) {
        (x.dtype().kind() == 'c' ? multiply_spectrum<Complex>
                                 : multiply_spectrum<double>)(q, x, inverse, workers);
      });
}

}  // namespace isodiag::bindings
