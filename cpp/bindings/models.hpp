// The state-space models and their modes. They are compiled with the other signal tools.
#pragma once

#include <array>
#include <functional>
#include <string>
#include <utility>
#include <vector>

#include "answers.hpp"
#include "isodiag/signal/identify.hpp"
#include "isodiag/signal/ssi.hpp"

namespace isodiag::bindings {

// Its A, C, singular values, report, choice and warnings, and then the other matrices.
template <class Scalar, class... Others>
py::tuple as_tuple(signal::StateSpace<Scalar>& model, const std::string& fallback,
                   Others&... others) {
  return py::make_tuple(to_numpy(std::move(model.A)), to_numpy(std::move(model.C)),
                        to_numpy(std::move(model.singular_values)), fields_of(model.info, fallback),
                        fields_of(model.choice), to_list(model.warnings),
                        to_numpy(std::move(others))...);
}

inline void bind_models(py::module_& module) {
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
inline py::object modes_from(Object solver,
                             const std::function<std::vector<signal::Mode>(Session&)>& work) {
  py::list table;
  for (auto& [frequency, damping, shape, support] : result_of(solver, work))
    table.append(py::make_tuple(frequency, damping, to_numpy(std::move(shape)), support));
  return table;
}

inline void bind_modes(py::module_& module) {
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

inline void bind_identify(py::module_& module) {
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

}  // namespace isodiag::bindings
