// The signal tools, and what their results compute. Arrays cross flat and in C order, and each call
// is real or complex by the type of its first.
#include "isodiag/signal.hpp"

#include <array>
#include <exception>
#include <functional>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "matrices.hpp"
#include "reports.hpp"
#include "session.hpp"

namespace isodiag::bindings {
namespace {

using detail::Frame;
using detail::Session;
using detail::Triplets;
using Object = const py::object&;

// Returns call(a scalar of the array's type).
template <class Call>
py::object by_type_of(Object x, const Call& call) {
  return py::array(x).dtype().kind() == 'c' ? py::object(call(Complex{}))
                                            : py::object(call(double{}));
}

// Returns work(session), which runs without the GIL.
template <class Work>
auto result_of(Object solver, const Work& work) {
  decltype(work(std::declval<Session&>())) result;
  in_session(solver, [&](Session& session) { result = work(session); });
  return result;
}

Frame to_frame(Object frame) {
  return {to_extents(frame[py::int_(0)]), to_extents(frame[py::int_(1)])};
}

template <class Scalar>
Matrix<Scalar> to_matrix(Object x) {
  return view_of(Columns<Scalar>(x));
}

template <class Member>
py::list to_list(const std::vector<Member>& members) {
  py::list list;
  for (const Member& member : members) list.append(member);
  return list;
}

// An answer, and why its SVD gave up a route.
template <class Answer>
struct Answered {
  Answer answer;
  std::string fallback;
};

// The fields of `Choice`, or None if the caller gave the number.
py::object as_object(signal::Choice& choice) {
  if (choice.candidates.empty()) return py::none();
  return py::make_tuple(choice.count, to_list(choice.candidates), to_list(choice.scores),
                        to_numpy(std::move(choice.singular_values)));
}

// Each of these ends with its choice and its warning.
template <class Scalar>
py::object as_object(Answered<detail::Leading<Scalar>>& found) {
  auto& [u, values, vh, info] = found.answer.triplets;
  return py::make_tuple(to_numpy(std::move(values)), to_numpy(std::move(u)),
                        to_numpy(std::move(vh)), fields_of(info, found.fallback),
                        as_object(found.answer.choice), found.answer.choice.warning);
}

py::object as_object(Answered<detail::EspritFit>& found) {
  auto& [values, info, terms, warning, choice] = found.answer;
  return py::make_tuple(to_numpy(std::move(values)), fields_of(info, found.fallback),
                        to_numpy(std::move(terms.rates)), to_numpy(std::move(terms.peaks)),
                        to_list(terms.trend), to_numpy(std::move(terms.polynomial)),
                        as_object(choice), warning.empty() ? choice.warning : warning);
}

template <class Scalar>
py::object as_object(Answered<signal::Processed<Scalar>>& found) {
  auto& answer = found.answer;
  return py::make_tuple(to_numpy(std::move(answer.values)), to_list(answer.window),
                        as_object(answer.choice), answer.warning);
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

std::optional<Index> to_count(Object given) {
  return given.is_none() ? std::nullopt : std::optional(given.cast<Index>());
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
                             Object count, Object counts, bool is_window_open) {
    for_each_row(stack, frame, solver, answers,
                 [&, k = to_count(count), passes = to_passes(counts)](
                     const auto& x, const Frame& own, Session& session) {
                   return detail::fill_gaps(x, k, own, is_window_open, passes, session);
                 });
  });
}

// Its A, C, singular values, report, choice and warnings, and then the other matrices.
template <class Scalar, class... Others>
py::tuple as_tuple(signal::StateSpace<Scalar>& model, const std::string& fallback,
                   Others&... others) {
  return py::make_tuple(to_numpy(std::move(model.A)), to_numpy(std::move(model.C)),
                        to_numpy(std::move(model.singular_values)), fields_of(model.info, fallback),
                        as_object(model.choice), to_list(model.warnings),
                        to_numpy(std::move(others))...);
}

void bind_models(py::module_& module) {
  module.def("era", [](Object markov, Object shape, Object count, Index rows, bool checks_fit,
                       Object solver) {
    return by_type_of(markov, [&]<class Scalar>(Scalar /*type*/) {
      auto [model, fallback] =
          result_of(solver, [&, data = to_vector<Scalar>(markov), order = to_count(count),
                             extents = to_extents(shape)](Session& session) {
            return Answered<signal::ERAResult<Scalar>>{
                detail::era(data, extents, order, rows, checks_fit, session), session.fallback};
          });
      return as_tuple(model, fallback, model.B, model.D);
    });
  });
  module.def("responses", [](Object a, Object b, Object c, Index count, Object solver) {
    return by_type_of(a, [&]<class Scalar>(Scalar /*type*/) {
      const std::array given{to_matrix<Scalar>(a), to_matrix<Scalar>(b), to_matrix<Scalar>(c)};
      return to_numpy(result_of(solver, [&](Session& session) {
        return detail::finite_responses(
            detail::responses_of(given[0], given[1], given[2], count, session.context));
      }));
    });
  });
  module.def("ssi", [](Object y, Object count, Object down, Object solver) {
    return by_type_of(y, [&]<class Scalar>(Scalar /*type*/) {
      Matrix<Scalar> data = to_matrix<Scalar>(y);
      auto [model, fallback] =
          result_of(solver, [&, order = to_count(count), rows = to_count(down)](Session& session) {
            return Answered<signal::SSIResult<Scalar>>{
                detail::ssi(std::move(data), order, rows, session), session.fallback};
          });
      return as_tuple(model, fallback, model.G, model.covariances, model.factors.triangle,
                      model.factors.shifted, model.widest_c);
    });
  });
  module.def(
      "transition", [](Object triangle, Object shifted, Object values, Index order, Object solver) {
        return by_type_of(triangle, [&]<class Scalar>(Scalar /*type*/) {
          const detail::ShiftFactors<Scalar> factors{to_matrix<Scalar>(triangle),
                                                     to_matrix<Scalar>(shifted)};
          return to_numpy(result_of(solver, [&, own = to_vector<double>(values)](Session& session) {
            return factors.transition(own, order, session);
          }));
        });
      });
  module.def("stabilization", [](Object triangle, Object shifted, Object values, Object c,
                                 double dt, Object limits, Object solver) {
    return by_type_of(triangle, [&]<class Scalar>(Scalar /*type*/) {
      const detail::ShiftFactors<Scalar> factors{to_matrix<Scalar>(triangle),
                                                 to_matrix<Scalar>(shifted)};
      const auto work = [&, own = to_vector<double>(values), seen = to_matrix<Scalar>(c),
                         most = to_vector<double>(limits)](Session& session) {
        return detail::stabilization(factors, own, seen, dt, {most[0], most[1], most[2]}, session);
      };
      py::list table;
      for (const auto& [order, frequency, damping, is_settled] : result_of(solver, work))
        table.append(py::make_tuple(order, frequency, damping, is_settled));
      return table;
    });
  });
  module.def("poles", [](Object a, Object solver) {
    return by_type_of(a, [&]<class Scalar>(Scalar /*type*/) {
      const Vector<Complex> poles =
          result_of(solver, [own = to_matrix<Scalar>(a)](Session& session) {
            return detail::poles_of(own, session);
          });
      return py::make_tuple(to_numpy(poles), detail::are_stable(poles));
    });
  });
  module.def("modes", [](Object a, Object c, double dt, Object solver) {
    return by_type_of(a, [&]<class Scalar>(Scalar /*type*/) {
      auto [frequencies, dampings, shapes, vectors, poles] = result_of(
          solver, [&, own = to_matrix<Scalar>(a), seen = to_matrix<Scalar>(c)](Session& session) {
            return detail::modes_of(own, seen, dt, session);
          });
      return py::make_tuple(to_numpy(std::move(frequencies)), to_numpy(std::move(dampings)),
                            to_numpy(std::move(shapes)));
    });
  });
}

// A row (frequency, damping ratio, shape, support) for each mode that work(session) finds.
py::object modes_from(Object solver,
                      const std::function<std::vector<signal::Mode>(Session&)>& work) {
  py::list table;
  for (auto& [frequency, damping, shape, support] : result_of(solver, work))
    table.append(py::make_tuple(frequency, damping, to_numpy(std::move(shape)), support));
  return table;
}

void bind_modes(py::module_& module) {
  module.def("modes_of_responses", [](Object a, Object c, Object markov, Object shape, double dt,
                                      double most, Object solver) {
    return by_type_of(a, [&]<class Scalar>(Scalar /*type*/) {
      return modes_from(solver, [&, own = to_matrix<Scalar>(a), seen = to_matrix<Scalar>(c),
                                 data = to_vector<Scalar>(markov),
                                 extents = to_extents(shape)](Session& session) {
        return detail::modes_of_responses(own, seen, data, extents, dt, most, session);
      });
    });
  });
  module.def("modes_of_covariances", [](Object covariances, Index channels, Index samples,
                                        Index order, double dt, double most, Object solver) {
    return by_type_of(covariances, [&]<class Scalar>(Scalar /*type*/) {
      return modes_from(solver, [&, data = to_vector<Scalar>(covariances)](Session& session) {
        return detail::modes_of_covariances(data, channels, samples, order, dt, most, session);
      });
    });
  });
  module.def(
      "balanced_modes", [](Object a, Object c, Index clear, double dt, double most, Object solver) {
        return modes_from(
            solver, [&, own = to_matrix<double>(a), seen = to_matrix<double>(c)](Session& session) {
              return detail::balanced_modes(own, seen, clear, dt, most, session);
            });
      });
}

void bind_identify(py::module_& module) {
  module.def("identify", [](Object u, Object y, Object count, Object solver) {
    std::array data{to_matrix<double>(u), to_matrix<double>(y)};
    signal::IdentifyResult model =
        result_of(solver, [&, order = to_count(count)](Session& session) {
          return detail::identify(std::move(data[0]), std::move(data[1]), order, session);
        });
    return as_tuple(model, {}, model.B, model.D, model.offset, model.initial_state,
                    model.explained_share) +
           py::make_tuple(model.clear_order);
  });
  // From (A, B, C, D, offset).
  module.def("simulate", [](const py::tuple& model, Object first, Object u, Object solver) {
    const std::array given{to_matrix<double>(model[0]), to_matrix<double>(model[1]),
                           to_matrix<double>(model[2]), to_matrix<double>(model[3]),
                           to_matrix<double>(first),    to_matrix<double>(u)};
    return to_numpy(result_of(solver, [&, offset = to_vector<double>(model[4])](Session& session) {
      return detail::finite_responses(detail::simulated(
          given[0], given[1], given[2], given[3], offset, given[4], given[5], session.context));
    }));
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
