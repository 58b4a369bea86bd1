// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// Between a recording's order and a flowgraph's ports. Exported for the bindings alone.

#include "support/numbers.h"

#include <gnuradio/gpsk/api.h>

#include <cstdint>
#include <vector>

namespace gr::gpsk::arrays {

//! `frames` is [count][channels], and each channel has room for `count` samples.
GPSK_API void
deinterleave(const sample* frames, int64_t count, const std::vector<sample*>& channels);

//! The inverse.
GPSK_API void
interleave(const std::vector<const sample*>& channels, int64_t count, sample* frames);

} // namespace gr::gpsk::arrays
