// SPDX-License-Identifier: GPL-3.0-or-later
#include "frontend/tone_finder.h"

#include <gnuradio/fft/window.h>
#include <volk/volk.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

namespace gr::gpsk {
namespace {

constexpr int group_bins =
    32;                      // enough to average noise, and narrow beside a packet's band
constexpr int lobe_bins = 3; // to each side of a line, in a Hann window
//! Over the louder of its two sides. Noise reaches it in less than one bin of 1e6.
constexpr float prominence = 25;
//! Anything weaker, against the whole window, does less harm than the pulse's truncation.
constexpr float least_share = 1e-6F;

} // namespace

tone_finder::tone_finder(int window_length)
    : d_window(gr::fft::window::hann(window_length)),
      d_fft(borrow_fft(window_length)),
      d_powers(window_length),
      d_levels(window_length / group_bins)
{
    for (float& weight : d_window) // so that loud input cannot overflow a power
        weight /= static_cast<float>(window_length);
}

//! Whether a line is prominent over the mean power on one side. That leaves the loudest
//! bins out: those may be another line.
bool tone_finder::towers_over(int bin, int side) const
{
    constexpr int kept = group_bins * 3 / 4;
    constexpr float kept_mean = 0.55F; // of the lower three quarters of unit exponentials
    const float most = power(bin) / prominence * kept * kept_mean; // of their sum
    std::array<float, group_bins> powers{};
    int loud = 0;
    for (int i = 0; i < group_bins; ++i) {
        powers[i] = power(bin + side * (lobe_bins + 1 + i));
        loud += powers[i] > most / (kept / 3.0F) ? 1 : 0;
    }
    if (loud >=
        group_bins - kept + kept / 3) // so it is at a packet's edge, with no sorting
        return false;
    std::nth_element(powers.begin(), powers.begin() + kept, powers.end());
    return std::accumulate(powers.begin(), powers.begin() + kept, 0.0F) < most;
}

bool tone_finder::stands_out(int bin, int loud_side) const
{
    return power(bin) >= std::max(power(bin - 1), power(bin + 1)) &&
           towers_over(bin, loud_side) && towers_over(bin, -loud_side);
}

std::optional<double> tone_finder::strongest(const sample* samples)
{
    const int length = window_length();
    volk_32fc_32f_multiply_32fc(d_fft->get_inbuf(), samples, d_window.data(), length);
    d_fft->execute();
    volk_32fc_magnitude_squared_32f(d_powers.data(), d_fft->get_outbuf(), length);
    const int groups = static_cast<int>(d_levels.size());
    for (int g = 0; g < groups; ++g)
        volk_32f_accumulator_s32f(&d_levels[g], &d_powers[g * group_bins], group_bins);

    int best = -1;
    float to_beat = least_share * std::accumulate(d_levels.begin(), d_levels.end(), 0.0F);
    for (int g = 0; g < groups; ++g) {
        // A quick test first: a line is far above at least one neighbouring group.
        const float above = d_levels[g + 1 < groups ? g + 1 : 0];
        const float below = d_levels[g > 0 ? g - 1 : groups - 1];
        const float least = prominence / 2 * std::min(above, below) / group_bins;
        const float* const powers = &d_powers[g * group_bins];
        int passing = 0; // a count, which the compiler can vectorise
        for (int i = 0; i < group_bins; ++i)
            passing += powers[i] > std::max(least, to_beat) ? 1 : 0;
        for (int bin = g * group_bins; passing > 0 && bin < (g + 1) * group_bins; ++bin)
            if (d_powers[bin] > least && d_powers[bin] > to_beat &&
                stands_out(bin, above > below ? 1 : -1)) {
                best = bin;
                to_beat = d_powers[bin];
            }
    }
    if (best < 0)
        return std::nullopt;
    // The magnitudes of three bins give a line's place under a Hann window exactly.
    const double before = std::sqrt(power(best - 1));
    const double after = std::sqrt(power(best + 1));
    const double shift =
        2 * (after - before) / (before + 2 * std::sqrt(power(best)) + after);
    return std::remainder((best + shift) / length, 1);
}

} // namespace gr::gpsk
