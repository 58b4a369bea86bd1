// SPDX-License-Identifier: GPL-3.0-or-later
#include "waveform/single_carrier/pulse_shaper.h"

#include "support/fir.h"
#include "support/split.h"
#include "waveform/single_carrier/preamble.h"
#include "waveform/single_carrier/pulse.h"

#include <algorithm>
#include <cmath>
#include <cstdlib>

namespace gr::gpsk {
namespace {

constexpr int pulse_span = 2 * format::pulse_reach;
constexpr int symbols_per_pass = 512; // so that a pass stays in the L1 cache

} // namespace

pulse_shaper::pulse_shaper(int antennas, int sps)
    : d_sps(checked_sps(sps)),
      d_pulse(pulse(sps, format::pulse_reach)),
      d_taps(sps, std::vector<float>(pulse_span + 1)),
      d_symbols(antennas),
      d_chain(antennas),
      d_split(2, symbols_per_pass + pulse_span),
      d_shaped(2 * sps, symbols_per_pass)
{
    std::vector<double> sums(sps);
    for (size_t i = 0; i < d_pulse.size(); ++i)
        sums[i % sps] += std::abs(d_pulse[i]);
    d_overshoot = *std::max_element(sums.begin(), sums.end());
}

double pulse_shaper::gain(double peak) const
{
    constexpr double full_scale = 0.99; // the format's, with room for rounding
    return full_scale / (peak * d_overshoot);
}

double pulse_shaper::mean_power(double peak) const
{
    double power = 0;
    for (const float tap : d_pulse)
        power += std::pow(gain(peak) * tap, 2) / d_sps;
    return power;
}

int64_t pulse_shaper::burst_length(int slots) const
{
    return int64_t{
        format::preamble_length + slots + pulse_span + format::guard_length
    } * d_sps;
}

void pulse_shaper::reserve(int slots)
{
    for (std::vector<sample>& symbols : d_symbols)
        symbols.reserve(pulse_span + burst_length(slots) / d_sps);
}

void pulse_shaper::start(int slots, double peak)
{
    for (size_t i = 0; i < d_pulse.size(); ++i)
        d_taps[i % d_sps][pulse_span - i / d_sps] =
            static_cast<float>(gain(peak) * d_pulse[i]);
    d_length = burst_length(slots);
    d_position = 0;
    for (int m = 0; m < antennas(); ++m) {
        d_symbols[m].assign(pulse_span + d_length / d_sps, 0);
        d_chain[m] = &d_symbols[m][pulse_span + format::preamble_length];
    }
    for (int i = 0; i < format::preamble_length; ++i)
        d_symbols[i / format::segment_length % antennas()][pulse_span + i] =
            format::preamble_symbol(i);
}

void pulse_shaper::shape(int antenna, int first_symbol, int symbols)
{
    split_blocks(
        &d_symbols[antenna][first_symbol], 1, symbols + pulse_span, rows_of(d_split));
    for (int r = 0; r < 2 * d_sps; ++r)
        correlate_taps(d_split.row(r % 2), d_taps[r / 2], symbols, d_shaped.row(r));
}

int pulse_shaper::read(sample* const* out, int64_t offset, int room)
{
    const int total = static_cast<int>(std::min<int64_t>(room, remaining()));
    for (int done = 0; done < total;) {
        const int skipped = static_cast<int>(d_position % d_sps);
        const int count = std::min(total - done, symbols_per_pass * d_sps - skipped);
        for (int m = 0; m < antennas(); ++m) {
            shape(m,
                  static_cast<int>(d_position / d_sps),
                  static_cast<int>(divide_up(skipped + count, d_sps)));
            sample* const to = out[m] + offset + done;
            for (int i = 0; i < std::min(d_sps, count); ++i) {
                const auto [symbol, phase] = std::div(skipped + i, d_sps);
                const const_rows shaped = rows_of(d_shaped).from(2 * phase, symbol);
                for (int k = 0; i + k * d_sps < count; ++k)
                    to[i + k * d_sps] = { shaped[0][k], shaped[1][k] };
            }
        }
        done += count;
        d_position += count;
    }
    return total;
}

} // namespace gr::gpsk
