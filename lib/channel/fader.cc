// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/fader.h"

#include "channel/mixing.h"
#include "support/check.h"
#include "support/split.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace gr::gpsk {
namespace {

enum stream : uint64_t { noise_stream, scatter_stream, line_of_sight_stream };

const channel_settings& checked(const channel_settings& settings)
{
    in_range("tx_antennas", settings.tx_antennas, 1, max_tx_antennas);
    checked_rx_antennas(settings.rx_antennas);
    not_negative("coherence", settings.coherence);
    return settings;
}

} // namespace

double noise_variance(double snr_db)
{
    constexpr double lowest = -100;
    if (!(snr_db >= lowest))
        refuse("snr_db is {}: it must be {} or more", snr_db, lowest);
    return std::pow(10, -snr_db / 10);
}

double checked_doppler(double doppler, int64_t coherence)
{
    if (in_range("doppler", doppler, 0.0, 0.5) > 0 && coherence > 0)
        refuse("doppler is {} and coherence is {}: set only one of them",
               doppler,
               coherence);
    return doppler;
}

double scattered_power(double k_factor)
{
    return 1 / (1 + not_negative("k_factor", k_factor));
}

fader::fader(const channel_settings& settings)
    : d_settings(checked(settings)),
      d_noise_source(derive_seed(settings.seed, noise_stream)),
      d_sent(2 * settings.tx_antennas, tile_size),
      d_gains(2 * links(), tile_size),
      d_noise(2 * settings.rx_antennas, tile_size)
{
    const auto power = static_cast<float>(scattered_power(settings.k_factor));
    const uint64_t seed = derive_seed(settings.seed, scatter_stream);
    if (settings.coherence > 0) {
        d_scattered =
            std::make_unique<block_gains>(links(), power, settings.coherence, seed);
    } else {
        auto clarke = std::make_unique<clarke_gains>(links(), power, seed);
        d_clarke = clarke.get();
        d_scattered = std::move(clarke);
    }
    d_line_of_sight = draw_line_of_sight(
        links(), 1.0 - power, derive_seed(settings.seed, line_of_sight_stream));
    set_snr_db(settings.snr_db);
    set_doppler(settings.doppler);
}

void fader::set_snr_db(double snr_db)
{
    d_noise_level = static_cast<float>(std::sqrt(noise_variance(snr_db)));
    d_settings.snr_db = snr_db;
}

void fader::set_doppler(double doppler)
{
    d_settings.doppler = checked_doppler(doppler, d_settings.coherence);
    if (d_clarke)
        d_clarke->set_doppler(doppler);
}

void fader::draw_tile()
{
    d_scattered->next_tile(rows_of(d_gains));
    add_line_of_sight(d_line_of_sight.data(),
                      static_cast<int>(d_line_of_sight.size()),
                      tile_size,
                      rows_of(d_gains));
    for (int n = 0; n < d_settings.rx_antennas; ++n)
        d_noise_source.normals(tile_size, 1, rows_of(d_noise).from(2 * n));
    d_used = 0;
}

void fader::copy_gains(int count, sample* gains) const
{
    for (int i = d_used; i < d_used + count; ++i)
        for (int link = 0; link < links(); ++link)
            *gains++ = { d_gains.row(2 * link)[i], d_gains.row(2 * link + 1)[i] };
}

void fader::run(const sample* const* in, int count, sample* const* out, sample* gains)
{
    for (int done = 0; done < count;) {
        if (d_used == tile_size)
            draw_tile();
        const int run = std::min(count - done, tile_size - d_used);
        for (int m = 0; m < d_settings.tx_antennas; ++m)
            split_blocks(in[m] + done, 1, run, rows_of(d_sent).from(2 * m));
        for (int n = 0; n < d_settings.rx_antennas; ++n)
            mix_links(rows_of(d_sent),
                      d_settings.tx_antennas,
                      rows_of(d_gains).from(2 * n, d_used),
                      d_settings.rx_antennas,
                      rows_of(d_noise).from(2 * n, d_used),
                      d_noise_level,
                      run,
                      out[n] + done);
        if (gains)
            copy_gains(run, gains + int64_t{ done } * links());
        d_used += run;
        done += run;
    }
}

} // namespace gr::gpsk
