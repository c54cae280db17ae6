// The table of the methods. planning/method.hpp says what an entry provides.
#pragma once

#include <tuple>

#include "isodiag/planning/methods/aberth.hpp"
#include "isodiag/planning/methods/arnoldi.hpp"
#include "isodiag/planning/methods/band.hpp"
#include "isodiag/planning/methods/bilinear.hpp"
#include "isodiag/planning/methods/cauchy.hpp"
#include "isodiag/planning/methods/complete.hpp"
#include "isodiag/planning/methods/divide.hpp"
#include "isodiag/planning/methods/durbin.hpp"
#include "isodiag/planning/methods/elimination.hpp"
#include "isodiag/planning/methods/gram.hpp"
#include "isodiag/planning/methods/hierarchical.hpp"
#include "isodiag/planning/methods/rational.hpp"
#include "isodiag/planning/methods/restarted.hpp"
#include "isodiag/planning/methods/schur.hpp"
#include "isodiag/planning/methods/shifted.hpp"
#include "isodiag/planning/methods/sturm.hpp"

// The answers that have SIMD loops of their own, and so are compiled for each instruction set.
#if !defined(ISODIAG_SEPARATE) || defined(ISODIAG_INSTANTIATE_TUNED)
#include "isodiag/planning/methods/band_run.hpp"
#include "isodiag/planning/methods/cauchy_run.hpp"
#include "isodiag/planning/methods/divide_run.hpp"
#include "isodiag/planning/methods/durbin_run.hpp"
#include "isodiag/planning/methods/gram_run.hpp"
#include "isodiag/planning/methods/rational_run.hpp"
#include "isodiag/planning/methods/sturm_run.hpp"
#endif
// Those that eliminate or invert, which are too.
#if !defined(ISODIAG_SEPARATE) || defined(ISODIAG_INSTANTIATE_SYSTEMS)
#include "isodiag/planning/methods/aberth_run.hpp"
#include "isodiag/planning/methods/elimination_run.hpp"
#include "isodiag/planning/methods/hierarchical_run.hpp"
#include "isodiag/planning/methods/schur_run.hpp"
#include "isodiag/planning/methods/shifted_run.hpp"
#endif
// Those that only call the shared kernels.
#if !defined(ISODIAG_SEPARATE) || defined(ISODIAG_INSTANTIATE_COMMON)
#include "isodiag/planning/methods/arnoldi_run.hpp"
#include "isodiag/planning/methods/bilinear_run.hpp"
#include "isodiag/planning/methods/complete_run.hpp"
#include "isodiag/planning/methods/restarted_run.hpp"
#endif

namespace isodiag::detail {

template <class Scalar>
using Methods = std::tuple<RestartedMethod<Scalar>,            //
                           CompleteMethod<Scalar>,             //
                           BilinearMethod<Scalar>,             //
                           DurbinMethod<Scalar>,               //
                           QuasiseparableMethod<Scalar>,       //
                           GivensWeightMethod<Scalar>,         //
                           BandMethod<Scalar>,                 //
                           CauchyMethod<Scalar>,               //
                           SturmMethod<Scalar>,                //
                           GramMethod<Scalar>,                 //
                           DivideMethod<Scalar>,               //
                           SchurMethod<Scalar>,                //
                           HierarchicalMethod<Scalar, true>,   //
                           HierarchicalMethod<Scalar, false>,  //
                           BandLuMethod<Scalar>,               //
                           DenseLuMethod<Scalar>,              //
                           ArnoldiMethod<Scalar>,              //
                           NearestMethod<Scalar>,              //
                           CoveringMethod<Scalar>,             //
                           AberthMethod<Scalar>>;

// Calls visit(entry, its place in the table) for each.
template <class Scalar, class Visit>
constexpr void for_each_method(const Visit& visit) {
  std::apply([&, place = 0](auto... entries) mutable { (visit(entries, place++), ...); },
             Methods<Scalar>());
}

}  // namespace isodiag::detail
