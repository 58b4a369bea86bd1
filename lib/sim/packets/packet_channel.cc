// SPDX-License-Identifier: GPL-3.0-or-later
#include "sim/packets/packet_channel.h"

#include "channel/fader.h"
#include "support/check.h"
#include "support/phasors.h"
#include "waveform/single_carrier/pulse.h"

namespace gr::gpsk {
namespace {

constexpr double longest_delay = 4; // symbols, which the guard leaves room for
constexpr int quiet_symbols = 32;   // on each side of a burst
constexpr int interpolator_delay = 3;

} // namespace

packet_channel::packet_channel(const packet_link& link, double noise_variance)
    : d_link(link),
      d_noise_variance(static_cast<float>(noise_variance)),
      d_noise(link.seed)
{
    in_range("doppler", link.doppler, 0.0, 0.5);
    in_range("carrier_offset", link.carrier_offset, 0.0, 2.0);
    in_range("clock_ppm", link.clock_ppm, 0.0, 1000.0);
    in_range("delay_spread", link.delay_spread, 0.0, longest_delay / 2);
    in_range("skew", link.skew, 0.0, longest_delay);
    in_range("rx_skew", link.rx_skew, 0.0, longest_delay);
}

double packet_channel::uniform()
{
    return std::ldexp(static_cast<double>(derive_seed(~d_link.seed, d_draws++) >> 11),
                      -53);
}

void packet_channel::add_resampled(const sample* in,
                                   int length,
                                   double start,
                                   double step,
                                   float gain,
                                   sample* out,
                                   int count) const
{
    const int last = length - static_cast<int>(d_interpolator.ntaps());
    for (int i = 0; i < count; ++i) {
        const double place = start + i * step - interpolator_delay;
        const auto first = static_cast<int>(place);
        if (place >= 0 && first <= last) // the ends of a burst are as good as silent
            out[i] += gain * d_interpolator.interpolate(
                                 in + first, static_cast<float>(place - first));
    }
}

streams packet_channel::skewed(const streams& burst) const
{
    const auto length = static_cast<int>(burst.length());
    streams result(burst.antennas(), length);
    for (int m = 0; m < burst.antennas(); ++m)
        if (m % 2 == 0 || d_link.skew == 0)
            std::copy_n(burst[m], length, result[m]);
        else
            add_resampled(
                burst[m], length, -d_link.skew * d_link.sps, 1, 1, result[m], length);
    return result;
}

void packet_channel::add_noise(streams& received)
{
    const auto length = static_cast<int>(received.length());
    planes noise(2, length);
    for (int n = 0; n < received.antennas(); ++n) {
        d_noise.normals(length, d_noise_variance, rows_of(noise));
        for (int i = 0; i < length; ++i)
            received[n][i] += sample(noise.row(0)[i], noise.row(1)[i]);
    }
}

packet_channel::arrival packet_channel::pass(const streams& burst)
{
    const int sps = d_link.sps;
    const double carrier = d_link.carrier_offset * (uniform() < 0.5 ? -1 : 1);
    const double stretch = 1 + 1e-6 * d_link.clock_ppm * (uniform() < 0.5 ? -1 : 1);
    const double delay = (quiet_symbols + uniform()) * sps;
    const auto length = static_cast<int>(burst.length());
    const int count = static_cast<int>(length * stretch) + 2 * quiet_symbols * sps;

    const streams sent = skewed(burst);
    streams faded(d_link.rx_antennas, length);
    streams received(d_link.rx_antennas, count);
    const int paths = d_link.delay_spread > 0 ? 2 : 1;
    for (int path = 0; path < paths; ++path) {
        fader({ burst.antennas(),
                d_link.rx_antennas,
                HUGE_VAL,
                d_link.doppler > 0 ? 0 : length,
                d_link.doppler / sps,
                d_link.k_factor,
                derive_seed(~d_link.seed, d_draws++) })
            .run(sent.data(), length, faded.data());
        for (int n = 0; n < d_link.rx_antennas; ++n) {
            const double late =
                delay + (2 * path * d_link.delay_spread + n % 2 * d_link.rx_skew) * sps;
            add_resampled(faded[n],
                          length,
                          -late / stretch,
                          1 / stretch,
                          1 / std::sqrt(static_cast<float>(paths)),
                          received[n],
                          count);
        }
    }
    for (int n = 0; n < d_link.rx_antennas; ++n)
        rotate(received[n], count, 0, carrier / sps, received[n]);
    add_noise(received);
    const double mean_lateness = d_link.delay_spread + (d_link.skew + d_link.rx_skew) / 2;
    const instant first =
        instant{} + (delay + (format::pulse_reach * stretch + mean_lateness) * sps);
    return { std::move(received), { first, carrier, stretch - 1 } };
}

} // namespace gr::gpsk
