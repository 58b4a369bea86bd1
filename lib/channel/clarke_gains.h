// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "channel/gain_process.h"

#include <cstdint>

namespace gr::gpsk {

/*!
 * Clarke's model: Gaussian gains with autocorrelation J0(2 pi doppler lag).
 *
 * Each link is filtered white noise, so one long run has the statistics of the ensemble,
 * which a sum of sinusoids does not. The noise is shaped on a grid of knots that counts
 * Doppler cycles, not samples, and a cubic joins the knots. Doppler sets only the speed
 * along that grid: it can change at any time without a jump, and 0 freezes the gains.
 */
class clarke_gains : public gain_process
{
public:
    clarke_gains(int links, float power, uint64_t seed);

    void set_doppler(double doppler) override;
    void next_tile(rows gains) override;

private:
    void draw_knots();

    int d_links;
    float d_power;
    random_source d_random;
    planes d_noise;  // for each link, the filter's history and its next input
    planes d_phases; // the filter's output, phase by phase
    planes d_knots;
    double d_position = 0; // in knots, from the first in d_knots
    double d_speed = 0;    // knots per sample
};

} // namespace gr::gpsk
