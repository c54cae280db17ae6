// The signal tools, and what their results compute. Arrays cross flat and in C order, and each call
// is real or complex by the type of its first.
#include "isodiag/signal.hpp"

#include <exception>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "answers.hpp"
#include "models.hpp"

namespace isodiag::bindings {
namespace {

using detail::Triplets;

// Each of these ends with its choice and its warning.
template <class Scalar>
py::object as_object(Answered<detail::Components<Scalar>>& found) {
  auto& [u, values, vh, info] = found.answer.triplets;
  return py::make_tuple(to_numpy(std::move(values)), to_numpy(std::move(u)),
                        to_numpy(std::move(vh)), fields_of(info, found.fallback),
                        fields_of(found.answer.choice), found.answer.choice.warning);
}

py::object as_object(Answered<detail::EspritFit>& found) {
  auto& [values, info, terms, warning, choice] = found.answer;
  return py::make_tuple(to_numpy(std::move(values)), fields_of(info, found.fallback),
                        to_numpy(std::move(terms.rates)), to_numpy(std::move(terms.peaks)),
                        to_list(terms.trend), to_numpy(std::move(terms.polynomial)),
                        fields_of(choice), warning.empty() ? choice.warning : warning);
}

template <class Scalar>
py::object as_object(Answered<signal::Processed<Scalar>>& found) {
  auto& answer = found.answer;
  return py::make_tuple(to_numpy(std::move(answer.values)), fields_of(answer.choice),
                        answer.warning);
}

// Appends the answer of tool(x, frame, session) for each row of the stack. After an error the list
// has those before it.
template <class Tool>
void for_each_row(Object stack, Object extents, Object solver, py::list& answers,
                  const Tool& tool) {
  by_type_of(stack, [&]<class Scalar>(Scalar /*type*/) {
    const Columns<Scalar> array(stack.attr("T"));
    const auto rows = view_of(array);
    const Frame frame = to_frame(extents);
    detail::require(rows.rows() == frame.size(), "the data do not fit the window");
    std::vector<Answered<decltype(tool(Vector<Scalar>(), frame, std::declval<Session&>()))>> found;
    std::exception_ptr error;
    try {
      in_session(solver, [&](Session& session) {
        for (Index j = 0; j < rows.cols(); ++j) {
          auto answer =
              tool(detail::vector_of(rows.data() + j * rows.rows(), rows.rows()), frame, session);
          found.push_back({std::move(answer), std::exchange(session.fallback, {})});
        }
      });
    } catch (const std::exception&) {
      error = std::current_exception();
    }
    for (auto& one : found) answers.append(as_object(one));
    if (error) std::rethrow_exception(error);
    return py::none();
  });
}

signal::Passes to_passes(Object passes) {
  return {to_count(passes[py::int_(0)]), to_count(passes[py::int_(1)])};
}

// The estimated time of one decomposition like that of x.
py::object seconds_for(Object x, Object extents, Index k, Object solver) {
  return by_type_of(x, [&]<class Scalar>(Scalar /*type*/) {
    const Frame frame = to_frame(extents);
    const Vector<Scalar> data = to_vector<Scalar>(x);
    return py::float_(result_of(solver, [&](Session& session) {
      return detail::SvdPlan<Scalar>(data, frame, k, false, {session.aim.tol}, session).seconds();
    }));
  });
}

// Returns convert(work(the data, their triplets, session)) for (data, frame, values, U, Vh^T).
template <class Work, class Convert>
py::object with_triplets(const py::tuple& result, Object solver, const Work& work,
                         const Convert& convert) {
  return by_type_of(result[3], [&]<class Scalar>(Scalar /*type*/) {
    const Frame frame = to_frame(result[1]);
    const Columns<Scalar> x(result[0]);
    const Columns<Scalar> u(result[3]);
    const Columns<Scalar> v(result[4]);
    const Triplets<Scalar> triplets(frame, u.data(), to_vector<double>(result[2]), v.data());
    detail::require(x.size() == frame.size() && u.size() == triplets.count() * frame.rows() &&
                        v.size() == triplets.count() * frame.cols(),
                    "the vectors do not fit the series and its window");
    const auto data = [&] { return detail::vector_of(x.data(), frame.size()); };
    return convert(
        result_of(solver, [&](Session& session) { return work(data, triplets, session); }));
  });
}

constexpr auto as_array = [](auto x) { return to_numpy(std::move(x)); };

void bind_ssa(py::module_& module) {
  module.def("ssa", [](Object stack, Object frame, Object solver, py::list answers, Object count) {
    for_each_row(stack, frame, solver, answers,
                 [k = to_count(count)](const auto& x, const Frame& own, Session& session) {
                   return detail::ssa(x, k, own, session);
                 });
  });
  module.def("reconstruct", [](const py::tuple& result, Object indices, Object solver) {
    const auto work = [chosen = to_extents(indices)](auto& /*data*/, auto& triplets,
                                                     Session& session) {
      return triplets.series(chosen, session.context);
    };
    return with_triplets(result, solver, work, as_array);
  });
  module.def("components", [](const py::tuple& result, Object indices, Object solver) {
    const auto work = [chosen = to_extents(indices)](auto& /*data*/, auto& triplets,
                                                     Session& session) {
      return detail::components_of(triplets, chosen, session.context);
    };
    return with_triplets(result, solver, work, as_array);
  });
  module.def("wcorr", [](const py::tuple& result, Object indices, Object solver) {
    const auto work = [chosen = to_extents(indices)](auto& /*data*/, auto& triplets,
                                                     Session& session) {
      return detail::weighted_correlations(triplets, chosen, session.context);
    };
    return with_triplets(result, solver, work, as_array);
  });
  module.def("variance_shares", [](const py::tuple& result, bool without_trend, Object solver) {
    const auto work = [&](auto& data, auto& triplets, Session& session) {
      return without_trend ? detail::shares_after_trend(data(), triplets, session.context)
                           : detail::variance_shares(data(), triplets);
    };
    return with_triplets(result, solver, work, as_array);
  });
  module.def("groups", [](Object correlations, double threshold) {
    py::list groups;
    for (const auto& group : detail::groups_of(to_matrix<double>(correlations), threshold))
      groups.append(to_list(group));
    return groups;
  });
  module.def("forecast", [](const py::tuple& result, Object indices, Index steps, bool by_vectors,
                            Object solver) {
    const auto method = by_vectors ? signal::Forecast::vector : signal::Forecast::recurrent;
    const auto work = [&, chosen = to_extents(indices)](auto& data, auto& triplets,
                                                        Session& session) {
      return detail::forecast(data(), triplets, chosen, steps, method, session);
    };
    return with_triplets(result, solver, work, [](auto ahead) {
      return py::make_tuple(to_numpy(std::move(ahead.values)), ahead.warning);
    });
  });
  module.def("forecast_interval", [](const py::tuple& result, Object indices, Index steps,
                                     bool by_vectors, double level, Object solver) {
    const auto method = by_vectors ? signal::Forecast::vector : signal::Forecast::recurrent;
    const auto work = [&, chosen = to_extents(indices)](auto& data, auto& triplets,
                                                        Session& session) {
      return detail::forecast_interval(data(), triplets, chosen, steps, level, method, session);
    };
    return with_triplets(result, solver, work, [](auto bounds) {
      return py::make_tuple(to_numpy(std::move(bounds.low)), to_numpy(std::move(bounds.high)),
                            bounds.warning);
    });
  });
}

// From (rates, peaks, the terms of the trend, its polynomial).
detail::ExponentialTerms to_terms(const py::tuple& fit) {
  return {to_matrix<Complex>(fit[0]), to_matrix<Complex>(fit[1]), to_extents(fit[2]),
          to_matrix<Complex>(fit[3])};
}

void bind_fits(py::module_& module) {
  module.def(
      "esprit", [](Object stack, Object frame, Object solver, py::list answers, Object count) {
        for_each_row(stack, frame, solver, answers,
                     [k = to_count(count)](const auto& x, const Frame& own, Session& session) {
                       return detail::esprit(x, k, own, session);
                     });
      });
  module.def("amplitudes", [](Object rates, Object peaks, Object lengths) {
    return to_numpy(detail::amplitudes_of(to_matrix<Complex>(rates), to_matrix<Complex>(peaks),
                                          to_extents(lengths)));
  });
  module.def("rate_errors", [](Object x, const py::tuple& fit, Object extents, Object solver) {
    return by_type_of(x, [&]<class Scalar>(Scalar /*type*/) {
      return to_numpy(result_of(solver, [data = to_vector<Scalar>(x), terms = to_terms(fit),
                                         frame = to_frame(extents)](Session& session) {
        return detail::rate_errors(data, terms, frame, session);
      }));
    });
  });
  module.def(
      "sum_of_terms", [](const py::tuple& fit, Object indices, Object extents, Object solver) {
        const detail::ExponentialTerms terms = to_terms(fit);
        const Frame frame = to_frame(extents);
        return to_numpy(result_of(solver, [&, chosen = to_extents(indices)](Session& session) {
          return terms.model<Complex>(chosen, frame, session.context);
        }));
      });
  module.def("cadzow", [](Object stack, Object frame, Object solver, py::list answers, Object count,
                          Object counts) {
    for_each_row(stack, frame, solver, answers,
                 [&, k = to_count(count), passes = to_passes(counts)](
                     const auto& x, const Frame& own, Session& session) {
                   return detail::cadzow(x, k, own, passes, session);
                 });
  });
  module.def("fill_gaps", [](Object stack, Object frame, Object solver, py::list answers,
                             Object count, Object counts) {
    for_each_row(stack, frame, solver, answers,
                 [&, k = to_count(count), passes = to_passes(counts)](
                     const auto& x, const Frame& own, Session& session) {
                   return detail::fill_gaps(x, k, own, passes, session);
                 });
  });
}

}  // namespace

void bind_signal(py::module_& module) {
  module.def("check_frame", [](Object extents, Index k, bool has_shifts) {
    const Frame frame = to_frame(extents);
    frame.require_rank(k, has_shifts ? 1 : 0);
    if (has_shifts) frame.require_shifts("esprit");
  });
  module.def("decomposition_seconds", seconds_for);
  bind_ssa(module);
  bind_fits(module);
  bind_models(module);
  bind_modes(module);
  bind_identify(module);
}

}  // namespace isodiag::bindings
