// isodiag._cpu: tells which tuned build this processor can run, before any of them is loaded.
#include <Python.h>

#include <array>

namespace {

// 3 or 4, or 0 for any lower level and any other processor.
PyObject* x86_64_level(PyObject* /*module*/, PyObject* /*arguments*/) {
#if defined(__x86_64__) && defined(__GNUC__)
  // No processor has these without the rest of the level.
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") &&
      __builtin_cpu_supports("bmi") && __builtin_cpu_supports("bmi2")) {
    const bool is_wide = __builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("avx512dq") &&
                         __builtin_cpu_supports("avx512bw");
    return PyLong_FromLong(is_wide ? 4 : 3);
  }
#endif
  return PyLong_FromLong(0);
}

}  // namespace

PyMODINIT_FUNC PyInit__cpu() {  // NOLINT(bugprone-reserved-identifier): Python fixes the name.
  static std::array<PyMethodDef, 2> methods{{{"x86_64_level", x86_64_level, METH_NOARGS, ""}, {}}};
  static PyModuleDef definition{
      PyModuleDef_HEAD_INIT, "_cpu", "", 0, methods.data(), nullptr, nullptr, nullptr, nullptr};
  return PyModule_Create(&definition);
}
