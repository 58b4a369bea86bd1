// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "channel/fader.h"

#include <vector>

namespace gr::gpsk {

/*!
 * The Wiener (linear MMSE) estimate of one link's gain from evenly spaced pilots.
 *
 * It is told the channel's statistics: the gain has the autocorrelation
 * (J0(2 pi doppler lag) + K) / (K + 1) * exp(-pi phase_noise |lag|). Each link is
 * estimated alone, so it makes no use of correlation between antennas.
 */
class pilot_interpolator
{
public:
    /*!
     * \param pilots how many observations each estimate is made of
     * \param spacing the samples from one to the next
     * \param variance that of an observation's noise
     */
    pilot_interpolator(const channel_settings& channel,
                       int pilots,
                       int spacing,
                       double variance);

    //! The gain `time` samples after the first observation, for a time from 0 to less
    //! than pilots * spacing.
    sample estimate(const sample* observations, int time) const;
    //! The variance of that estimate's error.
    double error_variance(int time) const { return d_errors[time]; }

private:
    int d_pilots;
    std::vector<float> d_weights; // d_pilots for each time
    std::vector<double> d_errors;
};

} // namespace gr::gpsk
