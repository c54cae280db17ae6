// Linear systems: one, a factorisation for many, and a stack of Toeplitz matrices.
#include <pybind11/complex.h>

#include <memory>
#include <utility>
#include <variant>

#include "isodiag/solvers/solve.hpp"
#include "planned.hpp"

namespace isodiag::bindings {
namespace {

template <class Scalar>
using Shared = std::shared_ptr<const detail::Factored<Scalar>>;

struct HeldFactors {
  HeldMatrix matrix;
  std::variant<Shared<double>, Shared<Complex>> factored;
};

// The answer is the solution, and the condition number or zero. The caller keeps b alive, and has
// given it the matrix's type and Fortran's order.
Planned plan_solve(const HeldMatrix& held, const Terms& terms, const py::array& b) {
  const auto describe = [&]<class Scalar>(const detail::AnyMatrix<Scalar>& a) {
    detail::require(py::isinstance<Columns<Scalar>>(b), "b must be ready for the kernels");
    const auto sides = view_of(Columns<Scalar>(b));
    detail::require_sides<Scalar>(a, sides);
    return std::pair(detail::factor_job(a, sides.cols(), terms.options),
                     [sides](const detail::AnyMatrix<Scalar>& same, auto&... route) {
                       auto x = detail::allocate_matrix<Scalar>(sides.rows(), sides.cols());
                       const double condition =
                           detail::answer_solve<Scalar>(same, sides, x, route...);
                       return std::pair(std::move(x), condition);
                     });
  };
  return planned(held, terms, describe, [](auto answer) {
    return py::make_tuple(to_numpy(std::move(answer.first)), answer.second);
  });
}

// The answer is the factors, the sign, the logarithm, the sign's imaginary part before it was made
// real, the condition number, whether the matrix is positive definite, and the report.
Planned plan_factorize(const HeldMatrix& held, const Terms& terms) {
  const auto describe = [&]<class Scalar>(const detail::AnyMatrix<Scalar>& a) {
    return std::pair(detail::factor_job(a, std::nullopt, terms.options),
                     &detail::answer_factorize<Scalar>);
  };
  return planned(held, terms, describe, [held]<class Scalar>(const Shared<Scalar>& factored) {
    const detail::Factors<Scalar>& factors = factored->factors;
    const auto [sign, logarithm] = detail::slogdet_of<Scalar>(factors.determinant);
    return py::make_tuple(HeldFactors{held, factored}, sign, logarithm,
                          factors.determinant.sign().imag(), factors.condition,
                          factors.is_positive_definite,
                          fields_of(factored->info) + py::make_tuple(factors.backward_error));
  });
}

py::object solve_again(const HeldFactors& held, const py::array& b, bool transposed,
                       const Terms& terms, const py::object& progress) {
  const auto solve = [&]<class Scalar>(const detail::AnyMatrix<Scalar>& a) {
    const Columns<Scalar> given(b);
    const auto sides = view_of(given);
    detail::require_sides<Scalar>(a, sides);
    const Callbacks callbacks{py::none(), py::none(), progress};
    return to_numpy(Bridge().unlocked(terms.options, callbacks, [&](const Options& options) {
      detail::Context context(options);
      context.begin_stage(1);
      auto x = detail::allocate_matrix<Scalar>(sides.rows(), sides.cols());
      detail::solve_columns<Scalar>(a, std::get<Shared<Scalar>>(held.factored)->factors, transposed,
                                    sides, x, context);
      return x;
    }));
  };
  return std::visit(solve, held.matrix.any);
}

// Each column of `series` gives a Toeplitz matrix, and as many columns of b go to each. Returns the
// solutions, and the condition numbers: zero if harmless, and infinite if there is no solution.
template <class Scalar>
py::tuple solve_stack(const Columns<Scalar>& series, const Columns<Scalar>& b) {
  const auto matrices = view_of(series);
  const auto sides = view_of(b);
  const Index n = sides.rows();
  detail::require(matrices.rows() == 2 * n - 1 && matrices.cols() > 0,
                  "b does not match the stack");
  const Index each = sides.cols() / matrices.cols();
  Matrix<Scalar> x(n, sides.cols());
  Vector<double> conditions(matrices.cols());
  const Callbacks none{py::none(), py::none(), py::none()};
  Bridge().unlocked({}, none, [&](const Options& options) {
    const auto solve = [&](Index first, Index count, const Options& own) {
      for (Index j = first; j < first + count; ++j) {
        const Toeplitz<Scalar> t(Hankel<Scalar>::from_series(matrices.col(j), n));
        try {
          conditions[j] = detail::solve_into<Scalar>(detail::AnyMatrix<Scalar>(t),
                                                     sides.middleCols(j * each, each),
                                                     x.middleCols(j * each, each), own);
        } catch (const SingularMatrixError&) {
          conditions[j] = detail::forever;
        }
      }
    };
    if (matrices.cols() == 1) return solve(0, 1, options);
    detail::Context(options).for_long_pieces(matrices.cols(), 1 + 2048 / (n * each + 1),
                                             [&](Index first, Index count, const auto& checkpoint) {
                                               solve(first, count,
                                                     {.workers = 1, .poll = checkpoint});
                                             });
  });
  return py::make_tuple(to_numpy(std::move(x)), to_numpy(std::move(conditions)));
}

}  // namespace

void bind_systems(py::module_& module) {
  using py::arg;
  py::class_<HeldFactors>(module, "Factors", py::module_local())
      .def("solve", solve_again, arg("b"), arg("transposed"), arg("terms"), arg("progress"));
  module.def("plan_solve", plan_solve, arg("a"), arg("terms"), arg("b"));
  module.def("plan_factorize", plan_factorize, arg("a"), arg("terms"));
  module.def("solve_stack", [](const py::array& series, const py::array& b) {
    return series.dtype().kind() == 'c' ? solve_stack<Complex>(series, b)
                                        : solve_stack<double>(series, b);
  });
  module.attr("doubtful_condition") = detail::doubtful_condition;
  module.attr("singular_condition") = detail::singular_condition;
}

}  // namespace isodiag::bindings
