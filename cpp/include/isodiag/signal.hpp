// The signal tools: SSA, ESPRIT, denoising, gap filling and system identification.
#pragma once

#include "isodiag/signal/averaging.hpp"
#include "isodiag/signal/cadzow.hpp"
#include "isodiag/signal/era.hpp"
#include "isodiag/signal/esprit.hpp"
#include "isodiag/signal/fill_gaps.hpp"
#include "isodiag/signal/identify.hpp"
#include "isodiag/signal/ssa.hpp"
#include "isodiag/signal/ssi.hpp"
