// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/gpsk/channel_path.h>

#include <vector>

namespace gr::gpsk {

//! Turns the paths' delays from seconds into samples. Refuses one that is too long.
std::vector<channel_path> paths_in_samples(std::vector<channel_path> paths,
                                           double sample_rate);

} // namespace gr::gpsk
