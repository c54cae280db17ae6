// Lets a build compile each heavy function once. Without ISODIAG_SEPARATE these macros declare
// nothing, and the library is header-only.
//
// With it, ISODIAG_SHARED(unit, function) leaves an instance of a template to the one translation
// unit that defines ISODIAG_EXTERN_<unit> as nothing. A function that is no template becomes one by
// ISODIAG_LAZY in place of inline, and is then not even instantiated where it is not used.
#pragma once

#define ISODIAG_LAZY template <class = void>

#ifdef ISODIAG_SEPARATE

#ifndef ISODIAG_EXTERN_core
#define ISODIAG_EXTERN_core extern
#endif
#ifndef ISODIAG_EXTERN_dense
#define ISODIAG_EXTERN_dense extern
#endif
#ifndef ISODIAG_EXTERN_tridiagonal
#define ISODIAG_EXTERN_tridiagonal extern
#endif
#ifndef ISODIAG_EXTERN_band
#define ISODIAG_EXTERN_band extern
#endif
#ifndef ISODIAG_EXTERN_signal
#define ISODIAG_EXTERN_signal extern
#endif

#define ISODIAG_SHARED(unit, ...) ISODIAG_EXTERN_##unit template decltype(__VA_ARGS__) __VA_ARGS__
#define ISODIAG_SHARED_CLASS(unit, ...) ISODIAG_EXTERN_##unit template class __VA_ARGS__

#else

#define ISODIAG_SHARED(...) static_assert(true)
#define ISODIAG_SHARED_CLASS(...) static_assert(true)

#endif

// For both scalars.
// NOLINTBEGIN(bugprone-macro-parentheses): the name of a template takes none.
#define ISODIAG_SHARED_PAIR(unit, name) \
  ISODIAG_SHARED(unit, name<double>);   \
  ISODIAG_SHARED(unit, name<Complex>)
// NOLINTEND(bugprone-macro-parentheses)
