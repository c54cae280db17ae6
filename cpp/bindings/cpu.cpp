// isodiag._cpu: tells which tuned build this processor can run, before any of them is loaded.
#include <Python.h>

#include <array>

namespace {

PyObject* has_x86_64_v3(PyObject* /*module*/, PyObject* /*arguments*/) {
#if defined(__x86_64__) && defined(__GNUC__)
  // No processor has these without the rest of the level.
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") &&
      __builtin_cpu_supports("bmi") && __builtin_cpu_supports("bmi2")) {
    return PyBool_FromLong(1);
  }
#endif
  return PyBool_FromLong(0);
}

}  // namespace

PyMODINIT_FUNC PyInit__cpu() {  // NOLINT(bugprone-reserved-identifier): Python fixes the name.
  static std::array<PyMethodDef, 2> methods{
      {{"has_x86_64_v3", has_x86_64_v3, METH_NOARGS, ""}, {}}};
  static PyModuleDef definition{
      PyModuleDef_HEAD_INIT, "_cpu", "", 0, methods.data(), nullptr, nullptr, nullptr, nullptr};
  return PyModule_Create(&definition);
}
