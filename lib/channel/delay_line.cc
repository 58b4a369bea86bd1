// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/delay_line.h"

#include "support/split.h"

#include <algorithm>
#include <boost/math/special_functions/sinc.hpp>
#include <cmath>

namespace gr::gpsk {

double interpolator_pulse(double t)
{
    constexpr double beta = 8; // Kaiser's for about 80 dB
    if (std::abs(t) > interpolator_reach)
        return 0;
    const double taper = std::sqrt(1 - std::pow(t / interpolator_reach, 2));
    return boost::math::sinc_pi(pi * t) * std::cyl_bessel_i(0, beta * taper) /
           std::cyl_bessel_i(0, beta);
}

std::vector<float> interpolator_taps(double fraction)
{
    std::vector<float> taps;
    for (int k = 1 - interpolator_reach; k <= interpolator_reach; ++k)
        taps.push_back(static_cast<float>(interpolator_pulse(k - fraction)));
    return taps;
}

delay_line::delay_line(int antennas, int kept, int most)
    : d_antennas(antennas),
      d_kept(kept),
      d_capacity(2 * kept + most),
      d_samples(2 * antennas, d_capacity),
      d_first(-kept)
{
}

void delay_line::append(const sample* const* in, int64_t offset, int count)
{
    if (d_end + count - d_first > d_capacity) {
        for (int r = 0; r < 2 * d_antennas; ++r)
            std::copy_n(at(d_end - d_kept)[r], d_kept, d_samples.row(r));
        d_first = d_end - d_kept;
    }
    for (int n = 0; n < d_antennas; ++n)
        split_blocks(in[n] + offset,
                     1,
                     count,
                     rows_of(d_samples).from(2 * n, static_cast<int>(d_end - d_first)));
    d_end += count;
}

} // namespace gr::gpsk
