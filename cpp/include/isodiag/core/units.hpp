// Lets a build compile each heavy function once. Without ISODIAG_SEPARATE these macros declare
// nothing, and the library is header-only.
//
// With it, ISODIAG_SHARED(unit, function) leaves an instance of a template to the one translation
// unit that defines ISODIAG_EXTERN_<unit> as nothing. A function that is no template becomes one by
// ISODIAG_LAZY in place of inline, and is then not even instantiated where it is not used.
#pragma once

#define ISODIAG_LAZY template <class = void>

#ifdef ISODIAG_SEPARATE

#ifndef ISODIAG_EXTERN_common
#define ISODIAG_EXTERN_common extern
#endif
#ifndef ISODIAG_EXTERN_kernels
#define ISODIAG_EXTERN_kernels extern
#endif

#ifndef ISODIAG_EXTERN_systems
#define ISODIAG_EXTERN_systems extern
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
