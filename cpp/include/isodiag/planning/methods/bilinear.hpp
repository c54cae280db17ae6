// Complex-orthogonal Lanczos as a method: the eigenvalues of a complex symmetric matrix.
#pragma once

#include <optional>

#include "isodiag/planning/method.hpp"

namespace isodiag::detail {

template <class Scalar>
struct BilinearMethod : MethodBase {
  static constexpr Method method = Method::lanczos;
  static constexpr const char* name = "bilinear";

  static const char* objection(const Job& job) {
    if (job.question == Question::reduce && job.form != Form::complex_orthogonal) {
      return "takes only complex-orthogonal steps";
    }
    return job.is_symmetric && job.is_complex
               ? nullptr
               : "needs a matrix that is Hermitian or equals its transpose; use "
                 "method='auto'";
  }

  // No other method is sure of X^T X = I either, so for that it has all the time that it needs.
  static std::optional<Cost> cost(const Job& job, const Rates& rates) {
    if (job.is_orthogonal || job.question == Question::reduce) return luckiest(job, rates);
    return {};
  }

  // It fails on a matrix that is nearly defective, and is slow on one with clusters.
  static std::optional<Cost> gamble(const Job& job, const Rates& rates) {
    if (cost(job, rates)) return {};
    return luckiest(job, rates);
  }

  static EstimatedPairs eig(const AnyMatrix<Scalar>& a, const Job& job, Context& context);
  static Tridiagonal<Scalar> reduce(const AnyMatrix<Scalar>& a, const Job& job,
                                    const Vector<Scalar>& start, Context& context);

 private:
  static Cost luckiest(const Job& job, const Rates& rates) {
    const double n = job.n();
    // A complex rotation is four real ones, and QR takes some three sweeps a value.
    const double per_square = (12 * rates.rotation + 3 * n * rates.stream) * (job.vectors ? 2 : 1);
    const double copies = job.question == Question::reduce ? 1 : 3.5;
    return {.seconds = rates.call + n * n * per_square,
            .bytes = copies * 16 * n * n + job.product_bytes()};
  }
};

}  // namespace isodiag::detail
