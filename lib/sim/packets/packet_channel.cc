// SPDX-License-Identifier: GPL-3.0-or-later
#include "sim/packets/packet_channel.h"

#include "channel/profiles.h"
#include "channel/resampler.h"
#include "support/check.h"
#include "waveform/choice.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>
#include <vector>

namespace gr::gpsk {
namespace {

constexpr int quiet_symbols = 32; // on each side of a burst

std::vector<channel_path> paths_of(const packet_link& link, double longest_skew)
{
    const double spread = link.delay_spread * link.sps;
    if (link.profile != "flat" || spread == 0)
        return paths_in_samples(delay_profile(link.profile, spread / link.sample_rate),
                                link.sample_rate);
    in_range("delay_spread", link.delay_spread, 0.0, longest_skew / 2);
    return { { 0, 0 }, { 2 * spread, 0 } };
}

//! Fills `out` from one antenna's samples, with silence after them.
void resample(const sample* in,
              int length,
              double clock_offset,
              double delay,
              sample* out,
              int count)
{
    resampler clock(1, clock_offset, delay);
    int done = clock.run(&in, 0, length, &out, count).produced;
    static const std::array<sample, tile_size> zeros{};
    for (const sample* const silence = zeros.data(); done < count;) {
        sample* const rest = out + done;
        done += clock.run(&silence, 0, tile_size, &rest, count - done).produced;
    }
}

} // namespace

packet_channel::packet_channel(const packet_link& link,
                               int tx_antennas,
                               double snr_db,
                               double symbol_energy)
    : d_link(link), d_settings{ tx_antennas, link.rx_antennas, snr_db }
{
    const waveform_choice waveform(link.waveform, link.sps);
    d_link.sps = waveform.samples_per_symbol();
    // In symbols: what a burst's silent end leaves room for.
    const double longest_skew =
        waveform.ofdm() ? waveform.ofdm()->symbol_length() / 2 : 4;
    in_range("sample_rate", link.sample_rate, 1e-6, 1e12);
    in_range("carrier_offset", link.carrier_offset, 0.0, 2.0);
    in_range("clock_ppm", link.clock_ppm, 0.0, 1000.0);
    in_range("skew", link.skew, 0.0, longest_skew);
    in_range("rx_skew", link.rx_skew, 0.0, longest_skew);
    d_settings.doppler = in_range("doppler", link.doppler, 0.0, 0.5) / d_link.sps;
    d_settings.symbol_energy = symbol_energy;
    d_settings.doppler_is_final = true;
    d_settings.k_factor = link.k_factor;
    d_settings.tx_correlation = link.tx_correlation;
    d_settings.rx_correlation = link.rx_correlation;
    d_settings.phase_noise =
        in_range("phase_noise", link.phase_noise, 0.0, 0.5) / d_link.sps;
    d_settings.paths = paths_of(d_link, longest_skew);
    double total = 0;
    for (const channel_path& path : d_settings.paths) {
        total += std::pow(10, path.power_db / 10);
        d_mean_delay += std::pow(10, path.power_db / 10) * path.delay;
    }
    d_mean_delay /= total;
    d_mean_delay += fader(d_settings).latency(); // which also checks the settings
}

double packet_channel::uniform()
{
    return std::ldexp(static_cast<double>(derive_seed(~d_link.seed, d_draws++) >> 11),
                      -53);
}

packet_channel::arrival packet_channel::pass(const streams& burst)
{
    const int sps = d_link.sps;
    const double carrier = d_link.carrier_offset * (uniform() < 0.5 ? -1 : 1);
    const double clock_offset = 1e-6 * d_link.clock_ppm * (uniform() < 0.5 ? -1 : 1);
    const double delay = (quiet_symbols + uniform()) * sps;
    const auto length = static_cast<int>(burst.length());
    const int count = static_cast<int>(length * (1 + clock_offset) + 2 * d_mean_delay) +
                      2 * quiet_symbols * sps;

    streams sent(burst.antennas(), count);
    for (int m = 0; m < burst.antennas(); ++m)
        resample(burst[m],
                 length,
                 clock_offset,
                 delay + m % 2 * d_link.skew * sps,
                 sent[m],
                 count);
    d_settings.carrier_offset = carrier / sps;
    d_settings.seed = derive_seed(~d_link.seed, d_draws++);
    streams received(d_link.rx_antennas, count);
    fader(d_settings).run(sent.data(), count, received.data());
    for (int n = 1; n < d_link.rx_antennas && d_link.rx_skew > 0; n += 2) {
        std::copy_n(received[n], count, sent[0]);
        resample(sent[0], count, 0, d_link.rx_skew * sps, received[n], count);
    }
    const double mean_skew = (d_link.skew + d_link.rx_skew) / 2 * sps;
    return { std::move(received),
             delay * (1 + clock_offset) + d_mean_delay + mean_skew,
             carrier,
             clock_offset };
}

} // namespace gr::gpsk
