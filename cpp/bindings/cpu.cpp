// isodiag._cpu: tells which tuned build this processor can run, before any of them is loaded.
#include <Python.h>

#include <array>

#include "cpu.hpp"

namespace {

PyObject* x86_64_level(PyObject* /*module*/, PyObject* /*arguments*/) {
  return PyLong_FromLong(isodiag::bindings::x86_64_level());
}

}  // namespace

PyMODINIT_FUNC PyInit__cpu() {  // NOLINT(bugprone-reserved-identifier): Python fixes the name.
  static std::array<PyMethodDef, 2> methods{{{"x86_64_level", x86_64_level, METH_NOARGS, ""}, {}}};
  static PyModuleDef definition{
      PyModuleDef_HEAD_INIT, "_cpu", "", 0, methods.data(), nullptr, nullptr, nullptr, nullptr};
  return PyModule_Create(&definition);
}
