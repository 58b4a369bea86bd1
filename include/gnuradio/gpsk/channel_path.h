// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/gpsk/api.h>

#include <complex>
#include <string>
#include <vector>

namespace gr::gpsk {

//! One path of a multipath channel. A line of sight does not fade.
struct channel_path {
    double delay = 0;
    double power_db = 0;
    bool line_of_sight = false;
};

//! A fixed impulse response for each link, as [tx antenna][rx antenna][delay in samples].
using channel_taps = std::vector<std::vector<std::vector<std::complex<float>>>>;

//! The names of the delay profiles: "flat", then 3GPP's.
GPSK_API std::vector<std::string> delay_profiles();

//! A profile's paths, with delays in seconds. tdl-a to tdl-e need the rms delay_spread.
GPSK_API std::vector<channel_path> delay_profile(const std::string& name,
                                                 double delay_spread = 0);

} // namespace gr::gpsk
