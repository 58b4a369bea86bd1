// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/gpsk/channel_path.h>

#include <string>
#include <vector>

namespace gr::gpsk {

//! A named profile's paths, with delays in samples. Only tdl-a to tdl-e take a
//! `delay_spread`, the rms one in seconds, and they need it.
std::vector<channel_path>
profile_paths(const std::string& name, double delay_spread, double sample_rate);

//! The same paths with delays in samples. Refuses one that is too long for the rate.
std::vector<channel_path> paths_in_samples(std::vector<channel_path> paths,
                                           double sample_rate);

} // namespace gr::gpsk
