// What the bindings of the signal tools share: their arguments, and their answers as Python
// objects.
#pragma once

#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "isodiag/signal/arguments.hpp"
#include "matrices.hpp"
#include "reports.hpp"
#include "session.hpp"

namespace isodiag::bindings {

using detail::Frame;
using detail::Session;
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

inline Frame to_frame(Object frame) {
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
inline py::object fields_of(signal::Choice& choice) {
  if (choice.candidates.empty()) return py::none();
  return py::make_tuple(choice.count, to_list(choice.candidates), to_list(choice.scores),
                        to_numpy(std::move(choice.singular_values)));
}

inline std::optional<Index> to_count(Object given) {
  return given.is_none() ? std::nullopt : std::optional(given.cast<Index>());
}

}  // namespace isodiag::bindings
