// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <algorithm>
#include <cmath>

namespace gr::gpsk {

//! One antenna's powers in a slot.
struct antenna_levels {
    double signal = 0;
    double noise = 0; //!< 0 only if the antenna is silent

    double snr() const { return noise > 0 ? signal / noise : 0; }
};

//! The weight of an antenna's products in a noncoherent log-likelihood over two blocks,
//! for a Rayleigh gain of this mean SNR.
inline double combining_weight(double snr) { return 2 * snr / (1 + 2 * snr); }

//! An SNR in dB, from -30 to 200: a burst cannot tell less from nothing.
inline float reported_db(double snr)
{
    return static_cast<float>(10 * std::log10(snr > 1e-3 ? std::min(snr, 1e20) : 1e-3));
}

} // namespace gr::gpsk
