// SPDX-License-Identifier: GPL-3.0-or-later
#include "waveform/single_carrier/symbol_tracker.h"

#include "waveform/single_carrier/preamble.h"
#include "waveform/single_carrier/pulse.h"
#include "waveform/single_carrier/timing_detector.h"

#include <algorithm>
#include <cmath>

namespace gr::gpsk {
namespace {

//! The most symbols that are read at one timing. At 50 ppm they drift by 0.006 symbols.
constexpr int stretch_length = 128;

//! The preamble's timing variance times its SNR summed over the antennas: the Cramer-Rao
//! bound at one sample a symbol, where the raised cosine's squared slopes add up to 1.79.
constexpr double preamble_variance = 1 / (2 * 1.79 * format::preamble_length);
//! No preamble is found below this SNR, so a lower estimate is only noise.
constexpr double least_found_snr = 0.1;
//! Past this an antenna's squared symbols could overflow a float.
constexpr double greatest_snr = 1e12;
//! No fade takes a stretch's power below the noise. This share of it is three deviations
//! of the two estimates lower.
constexpr double fallen_power = 0.6;
//! A rise by more than this over the preamble's power is not trusted to be signal.
constexpr double risen_power = 4;

} // namespace

symbol_tracker::symbol_tracker(int antennas, int sps)
    : d_sps(sps),
      d_filter(sps, format::pulse_reach, stretch_length),
      d_filtered(4, stretch_length),
      d_symbols(antennas, stretch_length)
{
    d_state.report.snr_db.resize(antennas);
}

void symbol_tracker::start(const synchronisation& sync,
                           const std::vector<antenna_levels>& levels,
                           bool tracking,
                           acquisition::echo_measures echoes,
                           bool is_certain)
{
    d_state.sync = sync;
    d_state.preamble_levels = levels;
    d_state.is_tracking = tracking;
    d_state.report.sample_offset =
        (sync.first_symbol + 0.5).whole - format::pulse_reach * d_sps;
    d_state.report.carrier_offset = sync.carrier;
    std::transform(levels.begin(),
                   levels.end(),
                   d_state.report.snr_db.begin(),
                   [](const antenna_levels& each) { return reported_db(each.snr()); });
    d_state.report.delay_spread = echoes.delay_spread * d_sps;
    d_state.is_certain = is_certain;
    d_state.has_echoes = echoes.exceed_noise;
    rewind();
}

sample_range symbol_tracker::preamble() const
{
    const int64_t first = d_state.sync.first_symbol.whole;
    return { first, first + format::preamble_length * d_sps };
}

void symbol_tracker::rewind()
{
    d_state.levels = d_state.preamble_levels;
    double snr = least_found_snr;
    for (const antenna_levels& levels : d_state.levels)
        snr += levels.snr();
    d_state.loop = timing_loop(preamble_variance / snr, d_state.sync.clock_offset);
    // The preamble gave the timing at its centre.
    constexpr double half = format::preamble_length / 2.0;
    d_state.next =
        d_state.sync.first_symbol + half * d_sps * (1 + d_state.sync.clock_offset);
    advance(half);
}

int symbol_tracker::most_slots() const { return stretch_length; }

int64_t symbol_tracker::end_of(int slots) const
{
    return d_state.next.whole + int64_t{ slots } * d_sps + d_filter.look_ahead();
}

void symbol_tracker::advance(double symbols)
{
    d_state.next = d_state.next + symbols * d_sps * (1 + d_state.loop.clock_offset());
    d_state.loop.advance(symbols);
}

//! Takes a stretch's power, and returns the levels by which its timing is to be weighed.
antenna_levels symbol_tracker::follow_levels(int antenna, double power, int slots)
{
    const antenna_levels& first = d_state.preamble_levels[antenna];
    auto& [signal, noise] = d_state.levels[antenna];
    const bool has_fallen = power < fallen_power * noise;
    // The signal's power follows a fade, with a memory of two stretches. It keeps a
    // floor, as what looks like a fade may be a drop in gain, which the packet layer can
    // undo.
    if (!has_fallen)
        signal += slots / (2.0 * stretch_length) *
                  (std::max(std::min(power, greatest_snr * noise) - noise,
                            std::min(first.signal, least_found_snr * noise)) -
                   signal);
    // A step in gain keeps the SNR. A jammer that is taken for one cannot outweigh the
    // other antennas.
    const double gain = power / (first.signal + first.noise);
    if (has_fallen || gain > risen_power)
        return { gain * first.signal, gain * first.noise };
    return { std::min(signal, risen_power * power), noise };
}

const streams& symbol_tracker::read(const history& samples, int slots)
{
    const rows values = rows_of(d_filtered);
    const rows slopes = values.from(2);
    const double delay =
        d_state.next.fraction + slots / 2.0 * d_sps * d_state.loop.clock_offset();
    timing_detector detector(slots);
    for (int n = 0; n < samples.antennas(); ++n) {
        const auto& [signal, noise] = d_state.levels[n];
        if (noise == 0) {
            std::fill_n(d_symbols[n], slots, 0);
            continue;
        }
        d_filter.load(samples,
                      n,
                      d_state.next.whole,
                      slots,
                      d_state.sync.carrier,
                      d_state.sync.first_symbol.whole);
        d_filter.values_and_slopes(delay, values);
        const antenna_levels now =
            follow_levels(n, real_inner_product(values, values, slots) / slots, slots);
        if (now.noise > 0)
            detector.add(values, slopes, now.snr(), now.noise);

        const auto scale =
            static_cast<float>(std::sqrt(combining_weight(signal / noise) / noise));
        for (int i = 0; i < slots; ++i)
            d_symbols[n][i] = { scale * values[0][i], scale * values[1][i] };
    }
    advance(slots / 2.0);
    if (d_state.is_tracking && detector.has_estimate())
        d_state.next =
            d_state.next +
            d_state.loop.correct(detector.error(), detector.variance()) * d_sps;
    advance(slots / 2.0);
    return d_symbols;
}

} // namespace gr::gpsk
