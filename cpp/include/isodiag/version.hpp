// The one place where the version is written; the build and the Python package read it from here.
#pragma once

#define ISODIAG_VERSION "0.2.0"
