// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "spacetime/detect/received_chains.h"

#include <optional>

namespace gr::gpsk {

//! How a channel moves, in the units of some chains.
struct fading_rate {
    double turn;    //!< the rms Doppler shift, in radians for each block
    double carrier; //!< its mean, in cycles per slot, which `turn` leaves out
    double power;   //!< of a value without noise
    double noise;   //!< and of its noise
};

/*!
 * Measures that on 2x2 codewords, with no decisions. Nothing if the channel seems still.
 *
 * A product of such codewords is one too. So what none can explain of a block, from the
 * one L steps before it, is only noise and the channel's change: 2 s + P w^2 L^2 for each
 * value. Two lags give both.
 */
std::optional<fading_rate> measure_fading(const received_chains& chains);

} // namespace gr::gpsk
