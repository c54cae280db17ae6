#pragma once

// It uses all three dependencies, and compiles several times faster than isodiag.hpp.
#include <isodiag/matrices/toeplitz.hpp>

double first_entry_of_product(const isodiag::Toeplitz<double>& a);
