// A call of any solver. Python asks for its plan, and runs the routes one by one, so that it can
// take its own between them.
#include <cstdint>
#include <optional>
#include <string>
#include <utility>
#include <variant>
#include <vector>

#include "isodiag/isodiag.hpp"
#include "isodiag/signal/stack.hpp"
#include "isodiag/solvers/remainder.hpp"
#include "matrices.hpp"
#include "unlocked.hpp"

namespace isodiag::bindings {
namespace {

using detail::AnyMatrix;
using detail::Job;
using detail::Question;

// `settings` is a Settings of the Python package.
Options options_of(const py::handle& settings) {
  return {.vectors = settings.attr("vectors").cast<bool>(),
          .tol = settings.attr("tol").cast<double>(),
          .workers = settings.attr("workers").cast<int>(),
          .seed = settings.attr("seed").cast<std::uint64_t>(),
          .max_products = settings.attr("max_products").cast<Index>()};
}

// Returns work(options) without the GIL.
template <class Work>
auto unlocked_run(Options options, const py::object& progress, const Work& work) {
  const Unlocked unlocked;
  options.poll = [&] { unlocked.check_signals(); };
  if (!progress.is_none()) {
    options.progress = [&](Py_ssize_t done, Py_ssize_t total) {
      unlocked.call_back([&] {
        PyObject* result = PyObject_CallFunction(progress.ptr(), "nn", done, total);
        Py_XDECREF(result);
        return result != nullptr;
      });
    };
  }
  return work(options);
}

// None, a pair of integers, or a pair of floats.
Subset as_subset(const py::object& subset) {
  if (subset.is_none()) return {};
  const auto ends = subset.cast<py::tuple>();
  if (py::isinstance<py::int_>(ends[0]))
    return ByIndex{ends[0].cast<Index>(), ends[1].cast<Index>()};
  return ByValue{ends[0].cast<double>(), ends[1].cast<double>()};
}

// The fields of isodiag.Info.
py::tuple as_tuple(const Info& info) {
  return py::make_tuple(detail::name_of(info.method), info.error_estimate, info.products,
                        info.sweeps, info.restarts, info.reorthogonalizations, info.recursions,
                        info.precise_recursions, py::none(), info.rank);
}

py::object as_array(const std::vector<Index>& counts) {
  return py::array_t<Index>(std::ssize(counts), counts.data());
}

template <class Scalar>
py::tuple as_tuple(SVDResult<Scalar> r) {
  return py::make_tuple(to_numpy(std::move(r.U)), to_numpy(std::move(r.S)),
                        to_numpy(std::move(r.Vh)), as_tuple(r.info));
}

template <class Scalar>
py::object as_tuple(detail::Head<Scalar> head) {
  py::object fit = py::none();
  if (head.fit) {
    fit =
        py::make_tuple(to_numpy(std::move(head.fit->rates)), to_numpy(std::move(head.fit->peaks)));
  }
  return py::make_tuple(as_tuple(std::move(head.triplets)), head.is_plain, fit);
}

template <class Values, class Vectors>
py::tuple as_tuple(Values& values, Vectors& vectors, const Info& info) {
  return py::make_tuple(to_numpy(std::move(values)), to_numpy(std::move(vectors)), as_tuple(info));
}

// `given` is k and whether it is of a remainder, the subset, whether the vectors are orthogonal,
// the shifts, or the form and start.
template <class Scalar>
Job job_of(const AnyMatrix<Scalar>& a, Question question, const py::object& given,
           const Options& options) {
  switch (question) {
    case Question::eigh:
      return detail::hermitian_job(a, as_subset(given), options);
    case Question::eig:
      return detail::general_job(a, given.cast<bool>() ? Normalize::orthogonal : Normalize::unit,
                                 options);
    case Question::count:
      return detail::count_job(a, to_vector<double>(given), options);
    case Question::diagonalize:
      return detail::diagonal_job(a, options);
    case Question::reduce:
      return detail::reduction_job(a, static_cast<detail::Form>(given[py::int_(0)].cast<int>()),
                                   to_vector<Scalar>(given[py::int_(1)]), options);
    default:
      Job job = detail::singular_job(a, question, given[py::int_(0)].cast<Index>(), options);
      job.is_remainder = given[py::int_(1)].cast<bool>();
      return job;
  }
}

class Call {
 public:
  Call(HeldMatrix matrix, int question, py::object given, int method, const py::object& settings)
      : matrix_(std::move(matrix)),
        question_(static_cast<Question>(question)),
        given_(std::move(given)) {
    Options options = options_of(settings);
    options.method = static_cast<Method>(method);
    job_ = std::visit([&](const auto& a) { return job_of(a, question_, given_, options); },
                      matrix_.any);
  }

  // For each route: its name, seconds and bytes, whether it is an attempt and a trial, and its
  // least bytes. `outsider` is None or the seconds and bytes of Python's route. `rates` replaces
  // the fitted ones.
  py::list plan(const py::object& outsider, double free_bytes, const py::object& rates) {
    detail::Circumstances around{.free_bytes = free_bytes};
    if (!outsider.is_none()) {
      around.outsider = {.seconds = outsider[py::int_(0)].cast<double>(),
                         .bytes = outsider[py::int_(1)].cast<double>()};
    }
    if (!rates.is_none()) {
      for (const auto& [name, field] : detail::rate_fields)
        around.rates.*field = rates[name].cast<double>();
    }
    job_.free_bytes = free_bytes;
    routes_ = detail::plan(job_, around);
    py::list list;
    for (const detail::Route& route : routes_) {
      const char* name = route.place == detail::outside   ? "dense"
                         : route.place == detail::looking ? "look"
                                                          : detail::method_facts[route.place].name;
      list.append(py::make_tuple(name, route.cost.seconds, route.cost.bytes, route.is_attempt,
                                 route.cost.is_trial, route.cost.least_bytes));
    }
    return list;
  }

  // Returns the positions of an interval, if that look has counted it.
  py::object look(std::size_t number, const py::object& settings) {
    unlocked_run(options_of(settings), py::none(), [&](const Options& options) {
      std::visit([&](const auto& a) { detail::look_at_data(a, job_, routes_.at(number), options); },
                 matrix_.any);
    });
    if (!job_.counted) return py::none();
    return py::make_tuple(job_.counted->first, job_.counted->last);
  }

  // With `rest`, an SVD is that of a remainder: the factors, the known vectors, the noise and
  // the precision.
  [[nodiscard]] py::object run(std::size_t number, bool has_successor, const py::object& settings,
                               const py::object& rest) const {
    const detail::Route& route = routes_.at(number);
    const Options options = detail::options_for(job_, route, has_successor, options_of(settings));
    return std::visit(
        [&](const auto& a) {
          return answer(a, route.place, options, settings.attr("progress"), rest);
        },
        matrix_.any);
  }

  // The first route of an SVD, on the Hankel matrix of each column of `stack` in place of this
  // one. For each: None, or the answer, whether it is plain, and None or the rates and peaks.
  [[nodiscard]] py::list heads(const py::object& stack, bool has_successor,
                               const py::object& settings, bool wants_fit) const {
    const detail::Route& route = routes_.at(0);
    const Options options = detail::options_for(job_, route, has_successor, options_of(settings));
    return std::visit(
        [&]<class Scalar>(const AnyMatrix<Scalar>& a) {
          const Columns<Scalar> array(stack);
          const auto columns = view_of(array);
          std::vector<std::optional<detail::Head<Scalar>>> found(columns.cols());
          unlocked_run(options, py::none(), [&](const Options& complete) {
            for (Index j = 0, failures = 0; j < columns.cols() && 2 * failures < j + 2; ++j) {
              found[j] = detail::head_of<Scalar>(columns.col(j), a.rows(), job_, route.place,
                                                 wants_fit, complete);
              failures += found[j] ? 0 : 1;
            }
          });
          py::list list;
          for (auto& head : found)
            list.append(head ? as_tuple(*std::move(head)) : py::object(py::none()));
          return list;
        },
        matrix_.any);
  }

 private:
  template <class Scalar>
  [[nodiscard]] py::object answer(const AnyMatrix<Scalar>& a, int place, const Options& options,
                                  const py::object& progress, const py::object& rest) const {
    const auto by = [&](const auto& function, const auto&... data) {
      return unlocked_run(options, progress, [&](const Options& complete) {
        detail::Context context(complete);
        return function(a, data..., job_, place, context);
      });
    };
    if (!rest.is_none()) {
      const auto sides = [&](int first) {
        const auto side = [&](int i) {
          return Matrix<Scalar>(view_of(Columns<Scalar>(py::object(rest[py::int_(i)]))));
        };
        return detail::Sides<Scalar>{side(first), side(first + 1)};
      };
      return as_tuple(by(detail::answer_remainder<Scalar>, sides(0), sides(2),
                         rest[py::int_(4)].cast<double>(), rest[py::int_(5)].cast<double>()));
    }
    switch (question_) {
      case Question::svd:
        return as_tuple(by(detail::answer_svd<Scalar>));
      case Question::takagi: {
        TakagiResult r = by(detail::answer_takagi<Scalar>);
        return as_tuple(r.S, r.U, r.info);
      }
      case Question::eigh: {
        EighResult<Scalar> r = by(detail::answer_eigh<Scalar>);
        return as_tuple(r.eigenvalues, r.eigenvectors, r.info);
      }
      case Question::eig: {
        EigResult r = by(detail::answer_eig<Scalar>);
        return as_tuple(r.eigenvalues, r.eigenvectors, r.info);
      }
      case Question::count:
        return as_array(by(detail::answer_count<Scalar>, to_vector<double>(given_)));
      case Question::diagonalize: {
        const auto [spectrum, info] = by(detail::answer_diagonalize<Scalar>);
        return py::make_tuple(to_numpy(spectrum->values), spectrum, as_tuple(info));
      }
      default: {
        const Tridiagonal<Scalar> k =
            by(detail::answer_reduce<Scalar>, to_vector<Scalar>(given_[py::int_(1)]));
        return py::make_tuple(to_numpy(k.diagonal()), to_numpy(k.offdiagonal()));
      }
    }
  }

  HeldMatrix matrix_;
  Question question_;
  py::object given_;
  Job job_;
  std::vector<detail::Route> routes_;
};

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
  py::class_<Call>(module, "Call", py::module_local())
      .def(py::init<HeldMatrix, int, py::object, int, const py::object&>())
      .def("plan", &Call::plan)
      .def("look", &Call::look)
      .def("heads", &Call::heads)
      .def("run", &Call::run);
  module.attr("methods") = methods_by_question();
  py::dict rates;
  for (const auto& [name, field] : detail::rate_fields) rates[name] = detail::Rates().*field;
  module.attr("rates") = rates;
  module.def("positions_among", [](const py::object& values, const py::object& subset) {
    const ByIndex range = detail::positions_among(to_vector<double>(values), as_subset(subset));
    return py::make_tuple(range.first, range.last);
  });
  module.def("counts_among", [](const py::object& values, const py::object& below) {
    return as_array(detail::counts_among(to_vector<double>(values), to_vector<double>(below)));
  });
}

}  // namespace isodiag::bindings
