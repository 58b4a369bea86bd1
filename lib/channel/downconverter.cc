// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/downconverter.h"

#include "channel/delay_line.h"
#include "support/check.h"
#include "support/phasors.h"

#include <volk/volk.h>

#include <algorithm>
#include <cmath>

namespace gr::gpsk {
namespace {

//! Filters within a sample of the lower rate. Taking the nearest of P errs by
//! (2 pi f / P)^2 / 12 at frequency f, which is -62 dB at 0.42.
constexpr double phases_per_sample = 1024;
//! The inputs that it takes at once, beside those that a filter spans.
constexpr int longest_intake = 4096;

//! A multiple of 8, since VOLK's dot product is slow on a remainder of 16 taps.
int reach_for(double step)
{
    return 8 * static_cast<int>(std::ceil(interpolator_reach * std::max(step, 1.0) / 8));
}

} // namespace

downconverter::downconverter(int antennas, double step, double frequency)
    : d_step(in_range("the ratio of the rates", step, 0.01, 1e4)),
      d_frequency(in_range("the offset over the rate", frequency, -0.5, 0.5)),
      d_reach(reach_for(step)),
      d_phases(static_cast<int>(std::ceil(phases_per_sample / std::max(step, 1.0)))),
      d_held(checked_rx_antennas(antennas), 4 * d_reach + longest_intake),
      d_first(-d_reach)
{
    const double stretch = std::max(step, 1.0);
    for (int phase = 0; phase <= d_phases; ++phase)
        for (int k = 1 - d_reach; k <= d_reach; ++k) {
            const double t = k - static_cast<double>(phase) / d_phases;
            d_taps.push_back(
                static_cast<float>(interpolator_pulse(t / stretch) / stretch));
        }
}

void downconverter::restart()
{
    d_held = streams(d_held.antennas(), d_held.length());
    d_first = -d_reach;
    d_taken = d_whole = 0;
    d_turns = d_fraction = 0;
    d_has_ended = false;
}

int downconverter::take(const sample* const* in, int count)
{
    // The last d_reach places stay zero: they are the silence after the input's end.
    const auto room = [this] { return d_first + d_held.length() - d_reach - d_taken; };
    if (room() < count && !has_output())
        discard_used();
    count = static_cast<int>(std::min<int64_t>(count, room()));
    for (int n = 0; n < d_held.antennas(); ++n)
        rotate(in[n], count, d_turns, -d_frequency, d_held[n] + (d_taken - d_first));
    d_turns = std::remainder(d_turns - d_frequency * count, 1.0);
    d_taken += count;
    return count;
}

void downconverter::discard_used()
{
    const int64_t used = d_whole - d_reach - d_first;
    const int64_t end = d_taken - d_first;
    for (int n = 0; n < d_held.antennas() && used > 0; ++n) {
        sample* const held = d_held[n];
        std::fill(std::copy(held + used, held + end, held), held + end, sample());
    }
    d_first += used;
}

int downconverter::give(sample* const* out, int room)
{
    int count = 0;
    for (; count < room && has_output(); ++count) {
        filter(out, count);
        d_fraction += d_step;
        const auto whole = static_cast<int>(d_fraction);
        d_whole += whole;
        d_fraction -= whole;
    }
    return count;
}

void downconverter::filter(sample* const* out, int index)
{
    const int64_t centre = d_whole - d_first;
    const auto phase = static_cast<int64_t>(std::lrint(d_fraction * d_phases));
    for (int n = 0; n < d_held.antennas(); ++n) {
        if (d_step == 1)
            out[n][index] = d_held[n][centre];
        else
            volk_32fc_32f_dot_prod_32fc(out[n] + index,
                                        d_held[n] + centre + 1 - d_reach,
                                        d_taps.data() + phase * 2 * d_reach,
                                        2 * d_reach);
    }
}

int64_t downconverter::output_at(int64_t input) const
{
    return static_cast<int64_t>(std::ceil(static_cast<double>(input) / d_step));
}

} // namespace gr::gpsk
