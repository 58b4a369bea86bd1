// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/gain_process.h"

#include <algorithm>
#include <cmath>
#include <complex>

namespace gr::gpsk {

block_gains::block_gains(int links, float power, int64_t coherence, uint64_t seed)
    : d_links(links),
      d_power(power),
      d_coherence(coherence),
      d_random(seed),
      d_draws(2, links)
{
}

void block_gains::next_tile(rows gains)
{
    for (int at = 0; at < tile_size;) {
        if (d_remaining == 0) {
            d_random.normals(d_links, d_power, rows_of(d_draws));
            d_remaining = d_coherence;
        }
        const int run = static_cast<int>(std::min<int64_t>(tile_size - at, d_remaining));
        for (int r = 0; r < 2 * d_links; ++r)
            std::fill_n(gains[r] + at, run, d_draws.row(r % 2)[r / 2]);
        at += run;
        d_remaining -= run;
    }
}

std::vector<float> draw_line_of_sight(int links, double power, uint64_t seed)
{
    std::vector<float> parts;
    for (int link = 0; power > 0 && link < links; ++link) {
        const double turns =
            std::ldexp(static_cast<double>(derive_seed(seed, link)), -64);
        const sample gain(std::polar(std::sqrt(power), two_pi * turns));
        parts.insert(parts.end(), { gain.real(), gain.imag() });
    }
    return parts;
}

void add_line_of_sight(const float* parts, int row_count, int count, rows gains)
{
    for (int r = 0; r < row_count; ++r)
        std::transform(gains[r],
                       gains[r] + count,
                       gains[r],
                       [direct = parts[r]](float g) { return g + direct; });
}

} // namespace gr::gpsk
