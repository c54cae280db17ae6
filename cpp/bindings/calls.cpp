// One function for each question, which plans a Call.
#include <cstdint>
#include <memory>
#include <optional>
#include <utility>
#include <variant>
#include <vector>

#include "isodiag/isodiag.hpp"
#include "isodiag/kernels/symbol/balance.hpp"
#include "planned.hpp"

namespace isodiag::bindings {
namespace {

using detail::AnyMatrix;
using detail::Job;
using detail::Question;

// None, a pair of integers, or a pair of floats.
Subset as_subset(const py::object& subset) {
  if (subset.is_none()) return {};
  const auto ends = subset.cast<py::tuple>();
  if (py::isinstance<py::int_>(ends[0]))
    return ByIndex{ends[0].cast<Index>(), ends[1].cast<Index>()};
  return ByValue{ends[0].cast<double>(), ends[1].cast<double>()};
}

py::object as_array(const std::vector<Index>& counts) {
  return py::array_t<Index>(std::ssize(counts), counts.data());
}

template <class Scalar>
py::tuple as_tuple(SVDResult<Scalar> r) {
  return py::make_tuple(to_numpy(std::move(r.U)), to_numpy(std::move(r.S)),
                        to_numpy(std::move(r.Vh)), fields_of(r.info));
}

py::tuple as_tuple(TakagiResult r) {
  return py::make_tuple(to_numpy(std::move(r.S)), to_numpy(std::move(r.U)), fields_of(r.info));
}

// An EighResult or an EigResult.
template <class Pairs>
  requires requires(Pairs pairs) { pairs.eigenvalues; }
py::tuple as_tuple(Pairs r) {
  return py::make_tuple(to_numpy(std::move(r.eigenvalues)), to_numpy(std::move(r.eigenvectors)),
                        fields_of(r.info));
}

template <class Scalar>
py::tuple as_tuple(const Tridiagonal<Scalar>& k) {
  return py::make_tuple(to_numpy(k.diagonal()), to_numpy(k.offdiagonal()));
}

py::tuple as_tuple(const std::pair<std::shared_ptr<detail::ImplicitSpectrum>, Info>& found) {
  return py::make_tuple(to_numpy(found.first->values), found.first, fields_of(found.second));
}

py::tuple as_tuple(const std::vector<Index>& counts) { return py::make_tuple(as_array(counts)); }

template <class Describe>
Planned as_tuples(const HeldMatrix& held, const Terms& terms, const Describe& describe) {
  return planned(held, terms, describe, [](auto result) { return as_tuple(std::move(result)); });
}

Planned plan_svd(const HeldMatrix& held, const Terms& terms, Index k) {
  return as_tuples(held, terms, [&]<class Scalar>(const AnyMatrix<Scalar>& a) {
    return std::pair(detail::singular_job(a, Question::svd, k, terms.options),
                     &detail::answer_svd<Scalar>);
  });
}

Planned plan_takagi(const HeldMatrix& held, const Terms& terms, Index k) {
  return as_tuples(held, terms, [&]<class Scalar>(const AnyMatrix<Scalar>& a) {
    return std::pair(detail::singular_job(a, Question::takagi, k, terms.options),
                     &detail::answer_takagi<Scalar>);
  });
}

Planned plan_eigh(const HeldMatrix& held, const Terms& terms, const py::object& subset) {
  return as_tuples(held, terms, [&]<class Scalar>(const AnyMatrix<Scalar>& a) {
    return std::pair(detail::hermitian_job(a, as_subset(subset), terms.options),
                     &detail::answer_eigh<Scalar>);
  });
}

// None, or a number.
std::optional<Complex> as_point(const py::object& sigma) {
  if (sigma.is_none()) return {};
  return Complex(sigma.attr("real").cast<double>(), sigma.attr("imag").cast<double>());
}

Planned plan_eig(const HeldMatrix& held, const Terms& terms, Index k, const py::object& sigma,
                 bool orthogonal) {
  return as_tuples(held, terms, [&]<class Scalar>(const AnyMatrix<Scalar>& a) {
    return std::pair(detail::general_job(a, k, as_point(sigma), orthogonal, terms.options),
                     &detail::answer_eig<Scalar>);
  });
}

Planned plan_count(const HeldMatrix& held, const Terms& terms, const Columns<double>& below) {
  return as_tuples(held, terms, [shifts = to_vector<double>(below), &terms](const auto& a) {
    return std::pair(detail::count_job(a, shifts, terms.options),
                     [shifts](const auto& same, auto&... route) {
                       return detail::answer_count(same, shifts, route...);
                     });
  });
}

Planned plan_reduce(const HeldMatrix& held, const Terms& terms, int form, const py::array& start) {
  return as_tuples(held, terms, [&]<class Scalar>(const AnyMatrix<Scalar>& a) {
    const Vector<Scalar> first = to_vector<Scalar>(start);
    return std::pair(
        detail::reduction_job(a, static_cast<detail::Form>(form), first, terms.options),
        [first](const AnyMatrix<Scalar>& same, auto&... route) {
          return detail::answer_reduce(same, first, route...);
        });
  });
}

Planned plan_diagonalize(const HeldMatrix& held, const Terms& terms) {
  return as_tuples(held, terms, [&]<class Scalar>(const AnyMatrix<Scalar>& a) {
    return std::pair(detail::diagonal_job(a, terms.options), &detail::answer_diagonalize<Scalar>);
  });
}

// The first and the last position of the eigenvalues in (low, high], by Durbin's counts.
py::tuple durbin_positions(const HeldMatrix& held, const Terms& terms, double low, double high) {
  const Callbacks none{py::none(), py::none(), py::none()};
  const ByIndex range = Bridge().unlocked(terms.options, none, [&](const Options& options) {
    return std::visit(
        [&]<class Scalar>(const AnyMatrix<Scalar>& a) {
          detail::require(a.structure() == detail::Structure::toeplitz, "A must be Toeplitz");
          detail::Context context(options);
          return detail::DurbinMethod<Scalar>::positions(a, {.subset = ByValue{low, high}},
                                                         context);
        },
        held.any);
  });
  return py::make_tuple(range.first, range.last);
}

// For each: its name, whether it is a gamble, and its seconds and bytes.
py::list as_list(const std::vector<detail::Route>& routes) {
  py::list list;
  for (const auto& [place, is_gamble, cost] : routes) {
    const char* name = place == detail::outside ? "dense" : detail::method_facts[place].name;
    list.append(py::make_tuple(name, is_gamble, cost.seconds, cost.bytes));
  }
  return list;
}

// For the fit of the rates: the routes at other rates, and at the rank that a method reported.
py::list routes_at(const Call& call, const py::dict& named, Index rank) {
  detail::Rates rates;
  for (const auto& [name, field] : detail::rate_fields) rates.*field = named[name].cast<double>();
  Job job = call.run().job();
  if (rank > 0) job.cauchy_rank = rank;
  return as_list(detail::plan(job, {}, rates));
}

// For each question, in order, the numbers of the methods that answer it, by name.
py::list methods_by_question() {
  py::list questions;
  for (int question = 0; question < detail::question_count; ++question) {
    py::dict names;
    names["auto"] = static_cast<int>(Method::automatic);
    for (const detail::MethodFacts& facts : detail::method_facts) {
      if (facts.version_of({.question = static_cast<Question>(question)})) {
        names[detail::name_of(facts.method)] = static_cast<int>(facts.method);
      }
    }
    questions.append(names);
  }
  return questions;
}

}  // namespace

void bind_calls(py::module_& module) {
  using py::arg;
  py::class_<Terms>(module, "Terms", py::module_local())
      .def(py::init([](int method, bool vectors, double tol, int workers, std::uint64_t seed,
                       Index max_products, double dense_seconds, double dense_bytes) {
             Terms terms{.options = {.method = static_cast<Method>(method),
                                     .vectors = vectors,
                                     .tol = tol,
                                     .workers = workers,
                                     .seed = seed,
                                     .max_products = max_products},
                         .dense = {}};
             if (dense_seconds < detail::forever) terms.dense = {dense_seconds, dense_bytes};
             return terms;
           }),
           arg("method"), arg("vectors"), arg("tol"), arg("workers"), arg("seed"),
           arg("max_products"), arg("dense_seconds"), arg("dense_bytes"));
  py::class_<Call>(module, "Call", py::module_local())
      .def("goes_on", &Call::goes_on, arg("room"))
      .def("next", &Call::next, arg("room"), arg("announce"), arg("progress"))
      .def("routes", [](const Call& call) { return as_list(call.run().routes()); })
      .def("routes_at", routes_at, arg("rates"), arg("rank"))
      .def("seconds", [](const Call& call) { return call.run().seconds(); })
      .def("least_bytes", [](const Call& call) { return call.run().least_bytes(); })
      .def("cause", [](const Call& call) { return call.run().cause(); });
  const arg a("a");
  const arg terms("terms");
  module.def("plan_svd", plan_svd, a, terms, arg("k"));
  module.def("plan_takagi", plan_takagi, a, terms, arg("k"));
  module.def("plan_eigh", plan_eigh, a, terms, arg("subset"));
  module.def("plan_eig", plan_eig, a, terms, arg("k"), arg("sigma"), arg("orthogonal"));
  module.def("plan_count", plan_count, a, terms, arg("below"));
  module.def("plan_reduce", plan_reduce, a, terms, arg("form"), arg("start"));
  module.def("plan_diagonalize", plan_diagonalize, a, terms);
  module.def("durbin_positions", durbin_positions, a, terms, arg("low"), arg("high"));
  module.attr("methods") = methods_by_question();
  py::dict rates;
  for (const auto& [name, field] : detail::rate_fields) rates[name] = detail::Rates().*field;
  module.attr("rates") = rates;
  module.def("positions_among", [](const py::object& values, const py::object& subset) {
    const ByIndex range = detail::positions_among(to_vector<double>(values), as_subset(subset));
    return py::make_tuple(range.first, range.last);
  });
  module.def("wanted_places", [](const py::object& values, Index k, const py::object& sigma) {
    return as_array(detail::wanted_places(to_vector<Complex>(values), k, as_point(sigma)));
  });
  module.def("balancing_rate", [](const py::object& logs, const py::object& lags) {
    return detail::balancing_rate(to_vector<double>(logs), to_vector<double>(lags));
  });
  module.def("counts_among", [](const py::object& values, const py::object& below) {
    return as_array(detail::counts_among(to_vector<double>(values), to_vector<double>(below)));
  });
}

}  // namespace isodiag::bindings
