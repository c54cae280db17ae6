// Real and complex arithmetic on SIMD lanes with the parts held apart, so that one kernel serves
// both.
#pragma once

#include <complex>

#include "isodiag/core/double_double.hpp"
#include "isodiag/core/scalars.hpp"
#include "isodiag/core/simd.hpp"

namespace isodiag::detail {

// A real or complex number whose parts are of type Real.
template <class Real, bool IsComplex>
struct Parts {
  Real real;

  XSIMD_INLINE static Parts of(Lanes re, Lanes /*im*/) { return {Real(re)}; }
  [[nodiscard]] XSIMD_INLINE Parts scaled(Real factor) const { return {real * factor}; }
  [[nodiscard]] XSIMD_INLINE Parts plus(Parts other) const { return {real + other.real}; }
  // this + a b, and this + conj(a) b
  template <class Other>
  [[nodiscard]] XSIMD_INLINE Parts plus(Parts a, Other b) const {
    return {real + a.real * b.real};
  }
  [[nodiscard]] XSIMD_INLINE Parts plus_conj(Parts a, Parts b) const { return plus(a, b); }
  [[nodiscard]] XSIMD_INLINE Real squared_modulus() const { return real * real; }
  template <class Mask>
  [[nodiscard]] XSIMD_INLINE Parts replaced(Mask where, Parts other) const {
    return {xsimd::select(where, other.real, real)};
  }
  [[nodiscard]] double value(Index lane) const { return rounded(real).get(lane); }
};

template <class Real>
struct Parts<Real, true> {
  Real real;
  Real imag;

  XSIMD_INLINE static Parts of(Lanes re, Lanes im) { return {Real(re), Real(im)}; }
  [[nodiscard]] XSIMD_INLINE Parts scaled(Real factor) const {
    return {real * factor, imag * factor};
  }
  [[nodiscard]] XSIMD_INLINE Parts plus(Parts other) const {
    return {real + other.real, imag + other.imag};
  }
  template <class Other>
  [[nodiscard]] XSIMD_INLINE Parts plus(Parts a, Other b) const {
    return {real + a.real * b.real - a.imag * b.imag, imag + a.real * b.imag + a.imag * b.real};
  }
  [[nodiscard]] XSIMD_INLINE Parts plus_conj(Parts a, Parts b) const {
    return {real + a.real * b.real + a.imag * b.imag, imag + a.real * b.imag - a.imag * b.real};
  }
  [[nodiscard]] XSIMD_INLINE Real squared_modulus() const { return real * real + imag * imag; }
  template <class Mask>
  [[nodiscard]] XSIMD_INLINE Parts replaced(Mask where, Parts other) const {
    return {xsimd::select(where, other.real, real), xsimd::select(where, other.imag, imag)};
  }
  [[nodiscard]] Complex value(Index lane) const {
    return {rounded(real).get(lane), rounded(imag).get(lane)};
  }
};

template <class Scalar>
using LaneParts = Parts<Lanes, is_complex<Scalar>>;

template <class Scalar>
XSIMD_INLINE LaneParts<Scalar> broadcast(const Scalar& z) {
  return LaneParts<Scalar>::of(Lanes(std::real(z)), Lanes(std::imag(z)));
}

}  // namespace isodiag::detail
