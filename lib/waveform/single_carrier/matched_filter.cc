// SPDX-License-Identifier: GPL-3.0-or-later
#include "waveform/single_carrier/matched_filter.h"

#include "support/fir.h"
#include "support/phasors.h"
#include "support/split.h"
#include "waveform/single_carrier/pulse.h"

#include <algorithm>

namespace gr::gpsk {
namespace {

//! A delay is rounded to this, which leaves interference 64 dB below the symbols.
constexpr int steps_per_symbol = 512;

} // namespace

matched_filter::matched_filter(int sps, int reach, int longest)
    : d_sps(sps),
      d_reach(reach),
      d_steps(static_cast<int>(divide_up(steps_per_symbol, sps))),
      d_taps(2 * reach * sps + 1),
      d_rotated((longest + 2 * reach + 3) * sps),
      d_phases(2 * sps, longest + 2 * reach + 3)
{
    const int per_symbol = d_steps * sps;
    const std::vector<float> fine = pulse(per_symbol, reach + 1);
    d_pulse.resize(2 * sps + d_steps * (d_taps + 2 * sps));
    d_slope = d_pulse;
    for (int step = 0; step < d_steps; ++step)
        for (int tap = 0; tap < d_taps; ++tap) {
            const int at = per_symbol + tap * d_steps - step;
            const int to = place(1.0 * step / d_steps).first_tap + tap;
            d_pulse[to] = fine[at] / static_cast<float>(sps);
            d_slope[to] = (fine[at - 1] - fine[at + 1]) * static_cast<float>(d_steps) / 2;
        }
}

void matched_filter::load(const history& samples,
                          int antenna,
                          int64_t first,
                          int count,
                          double carrier,
                          int64_t origin)
{
    const int64_t start = first - (d_reach + 1) * d_sps;
    const int symbols = count + 2 * d_reach + 2;
    const sample* from = samples.at(antenna, start);
    if (carrier != 0) {
        rotate(from,
               symbols * d_sps,
               -carrier * static_cast<double>(start - origin) / d_sps,
               -carrier / d_sps,
               d_rotated.data());
        from = d_rotated.data();
    }
    split_blocks(from, d_sps, symbols, rows_of(d_phases));
    d_count = count;
}

matched_filter::placement matched_filter::place(double delay) const
{
    const int steps = std::clamp(
        static_cast<int>(std::lround((delay + d_sps) * d_steps)), 0, 2 * d_sps * d_steps);
    return { steps / d_steps, 2 * d_sps + steps % d_steps * (d_taps + 2 * d_sps) };
}

void matched_filter::values(std::initializer_list<double> delays, rows out) const
{
    filter_bank bank{ {}, 0, 0, d_sps, place(*delays.begin()).skipped };
    for (const double delay : delays) {
        const auto [skipped, first_tap] = place(delay);
        bank.taps[bank.filters++] = &d_pulse[first_tap - (skipped - bank.skipped)];
        bank.tap_count = d_taps + skipped - bank.skipped;
    }
    correlate_phases(rows_of(d_phases), bank, d_count, out);
}

void matched_filter::values_and_slopes(double delay, rows out) const
{
    const auto [skipped, first_tap] = place(delay);
    correlate_phases(
        rows_of(d_phases),
        { { &d_pulse[first_tap], &d_slope[first_tap] }, 2, d_taps, d_sps, skipped },
        d_count,
        out);
}

} // namespace gr::gpsk
