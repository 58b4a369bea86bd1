// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/gpsk/api.h>

#include <string>
#include <vector>

namespace gr::gpsk {

//! The instruction sets that both this build and this CPU have, best first.
GPSK_API std::vector<std::string> simd_targets();

//! The instruction set that the kernels run on: the best, unless another was set.
GPSK_API std::string simd_target();

//! Run the kernels on one of simd_targets(). Call it while no flowgraph is running.
GPSK_API void set_simd_target(const std::string& name);

} // namespace gr::gpsk
