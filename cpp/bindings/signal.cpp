// The kernels of the signal tools. Each takes real or complex arrays, by the type of its first.
#include <optional>
#include <utility>

#include "isodiag/kernels/product/convolution.hpp"
#include "isodiag/signal/recurrence.hpp"
#include "isodiag/signal/stack.hpp"
#include "matrices.hpp"
#include "unlocked.hpp"

namespace isodiag::bindings {
namespace {

// Returns call(a scalar of the array's type).
template <class Call>
py::object by_type_of(const py::array& x, const Call& call) {
  return x.dtype().kind() == 'c' ? py::object(call(Complex{})) : py::object(call(double{}));
}

// Returns work(context) without the GIL.
template <class Work>
auto with_context(Options options, const Work& work) {
  const Unlocked unlocked;
  options.poll = [&] { unlocked.check_signals(); };
  detail::Context context(std::move(options));
  return work(context);
}

py::object antidiagonal_sums(const py::array& left, const py::object& weights,
                             const py::array& right, const py::object& shape,
                             const py::object& window, int workers) {
  const detail::Levels levels(detail::count_of(to_extents(shape)), to_extents(shape),
                              to_extents(window));
  return by_type_of(left, [&]<class Scalar>(Scalar /*type*/) {
    const Columns<Scalar> u(left);
    const Columns<Scalar> v(right);
    const auto first = view_of(u);
    const auto second = view_of(v);
    const Vector<double> s = to_vector<double>(weights);
    detail::require(first.cols() == s.size() && second.cols() == s.size() &&
                        first.rows() == levels.count(0) && second.rows() == levels.count(1),
                    "the terms do not fit");
    return to_numpy(with_context({.workers = workers}, [&](detail::Context& context) {
      return detail::antidiagonal_sums<Scalar>(first, s, second, levels, context);
    }));
  });
}

// A^H B, and A B, for a tall A. NumPy's threads would go on spinning beside those of the next
// product.
template <bool is_inner>
py::object with_tall(const py::array& tall, const py::array& other, int workers) {
  return by_type_of(tall, [&]<class Scalar>(Scalar /*type*/) {
    const Columns<Scalar> a(tall);
    const Columns<Scalar> b(other);
    const auto first = view_of(a);
    const auto second = view_of(b);
    detail::require(second.rows() == (is_inner ? first.rows() : first.cols()),
                    "the factors do not fit");
    return to_numpy(with_context({.workers = workers}, [&](detail::Context& context) {
      return is_inner ? detail::inner_matrix<Scalar>(first, second, context)
                      : detail::product_of<Scalar>(first, second, context);
    }));
  });
}

py::object plain_fit(const py::array& x, const py::array& left, const py::object& values,
                     const py::array& right, double tol, int workers) {
  return by_type_of(x, [&]<class Scalar>(Scalar /*type*/) -> py::object {
    const Columns<Scalar> u(left);
    const Columns<Scalar> v(right);
    const auto first = view_of(u);
    const auto second = view_of(v);
    const Vector<Scalar> series = to_vector<Scalar>(x);
    const Vector<double> s = to_vector<double>(values);
    auto fit = with_context({.tol = tol, .workers = workers}, [&](detail::Context& context) {
      const bool is_plain =
          !detail::has_offset(series) && detail::are_plain<Scalar>(first, s, second, tol);
      return is_plain ? detail::plain_fit<Scalar>(series, first, context) : std::nullopt;
    });
    if (!fit) return py::none();
    return py::make_tuple(to_numpy(std::move(fit->rates)), to_numpy(std::move(fit->peaks)));
  });
}

py::object fit_peaks(const py::object& rates, const py::object& x) {
  const Vector<Complex> exponents = to_vector<Complex>(rates);
  const Vector<Complex> series = to_vector<Complex>(x);
  detail::require(exponents.size() > 0 && series.size() > 0, "there is nothing to fit");
  detail::ExponentialFit fit = with_context({.workers = 1}, [&](detail::Context& context) {
    return detail::fit_peaks(exponents, series, context);
  });
  return py::make_tuple(to_numpy(std::move(fit.peaks)), fit.independence,
                        to_numpy(std::move(fit.triangle)));
}

py::object sum_exponentials(const py::object& rates, const py::object& peaks, Index length) {
  const Vector<Complex> exponents = to_vector<Complex>(rates);
  const Vector<Complex> weights = to_vector<Complex>(peaks);
  detail::require(exponents.size() == weights.size() && length > 0, "each rate needs a peak");
  return to_numpy(with_context({.workers = 1}, [&](detail::Context& context) {
    return detail::sum_exponentials(exponents, weights, length, context);
  }));
}

// The weights and the start are each a pair of arrays, whose sum they are.
py::object continue_recurrence(const py::tuple& weights, const py::tuple& start,
                               const Columns<double>& drift, Index steps) {
  const auto split = [](const py::tuple& pair) {
    return detail::SplitMatrix{view_of(Columns<double>(pair[0])),
                               view_of(Columns<double>(pair[1]))};
  };
  const detail::SplitMatrix coefficients = split(weights);
  const detail::SplitMatrix samples = split(start);
  const Matrix<double> offsets = view_of(drift);
  return to_numpy(with_context({.workers = 1}, [&](detail::Context& context) {
    return detail::continue_recurrence(coefficients, samples, offsets, steps, context);
  }));
}

}  // namespace

void bind_signal(py::module_& module) {
  module.def("antidiagonal_sums", antidiagonal_sums);
  module.def("continue_recurrence", continue_recurrence);
  module.def("plain_fit", plain_fit);
  module.def("fit_peaks", fit_peaks);
  module.def("sum_exponentials", sum_exponentials);
  module.attr("least_independence") = detail::least_independence;
  module.attr("least_room") = detail::least_room;
  module.def("rates_of_steps", [](const py::object& steps) {
    return to_numpy(detail::rates_of_steps(to_vector<Complex>(steps)));
  });
  module.attr("offset_share") = detail::offset_share;
  module.def("inner_matrix", with_tall<true>);
  module.def("tall_product", with_tall<false>);
  module.def("is_slow", [](const py::array& x) {
    return by_type_of(x, [&]<class Scalar>(Scalar /*type*/) {
      return py::bool_(detail::is_slow<Scalar>(to_vector<Scalar>(x)));
    });
  });
}

}  // namespace isodiag::bindings
