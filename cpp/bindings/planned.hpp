// What the functions that plan a Call share.
#pragma once

#include <memory>
#include <utility>
#include <variant>

#include "call.hpp"
#include "reports.hpp"

namespace isodiag::bindings {

using Planned = std::unique_ptr<Call>;

// describe(a) gives the job and the function that answers it, and convert(answer) a Python object.
template <class Describe, class Convert>
Planned planned(const HeldMatrix& held, const Terms& terms, const Describe& describe,
                const Convert& convert) {
  return std::visit(
      [&](const auto& a) {
        auto [job, answer] = describe(a);
        return std::make_unique<Call>(held, a, job, terms, std::move(answer), convert);
      },
      held.any);
}

}  // namespace isodiag::bindings
