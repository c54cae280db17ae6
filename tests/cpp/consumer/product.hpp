#pragma once

#ifdef CONSUMER_SOLVES
#include <isodiag/isodiag.hpp>
#else
#include <isodiag/matrices/toeplitz.hpp>
#endif

double first_entry_of_product(const isodiag::Toeplitz<double>& a);
