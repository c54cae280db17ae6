// The table of the methods. planning/method.hpp says what an entry provides.
#pragma once

#include <tuple>

#include "isodiag/band/band_method.hpp"
#include "isodiag/bilinear/bilinear_method.hpp"
#include "isodiag/cauchy/cauchy_method.hpp"
#include "isodiag/cauchy/divide_method.hpp"
#include "isodiag/durbin/durbin_method.hpp"
#include "isodiag/gram/gram_method.hpp"
#include "isodiag/lanczos/complete_method.hpp"
#include "isodiag/lanczos/restarted_method.hpp"
#include "isodiag/rational/rational_method.hpp"
#include "isodiag/tridiagonal/sturm_method.hpp"

#ifndef ISODIAG_SEPARATE
#include "isodiag/band/band_method_run.hpp"
#include "isodiag/bilinear/bilinear_method_run.hpp"
#include "isodiag/cauchy/cauchy_method_run.hpp"
#include "isodiag/cauchy/divide_method_run.hpp"
#include "isodiag/durbin/durbin_method_run.hpp"
#include "isodiag/gram/gram_method_run.hpp"
#include "isodiag/lanczos/complete_method_run.hpp"
#include "isodiag/lanczos/restarted_method_run.hpp"
#include "isodiag/rational/rational_method_run.hpp"
#include "isodiag/tridiagonal/sturm_method_run.hpp"
#endif

namespace isodiag::detail {

template <class Scalar>
using Methods = std::tuple<RestartedMethod<Scalar>,       //
                           CompleteMethod<Scalar>,        //
                           BilinearMethod<Scalar>,        //
                           DurbinMethod<Scalar>,          //
                           QuasiseparableMethod<Scalar>,  //
                           GivensWeightMethod<Scalar>,    //
                           BandMethod<Scalar>,            //
                           CauchyMethod<Scalar>,          //
                           SturmMethod<Scalar>,           //
                           GramMethod<Scalar>,            //
                           DivideMethod<Scalar>>;

// Calls visit(entry, its place in the table) for each.
template <class Scalar, class Visit>
constexpr void for_each_method(const Visit& visit) {
  std::apply([&, place = 0](auto... entries) mutable { (visit(entries, place++), ...); },
             Methods<Scalar>());
}

}  // namespace isodiag::detail
