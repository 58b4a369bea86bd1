// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/clarke_gains.h"

#include "channel/doppler_filter.h"
#include "channel/mixing.h"
#include "support/fir.h"

#include <algorithm>
#include <cmath>

namespace gr::gpsk {
namespace {

constexpr int history = doppler_filter::taps_per_phase;
constexpr int noise_per_draw = 128;
constexpr int knots_per_draw = noise_per_draw * doppler_filter::phases;
constexpr int kept_knots = 3; // a cubic needs four

} // namespace

clarke_gains::clarke_gains(int links, float power, uint64_t seed)
    : d_links(links),
      d_power(power),
      d_random(seed),
      d_noise(2 * links, history + noise_per_draw),
      d_phases(doppler_filter::phases, noise_per_draw),
      d_knots(2 * links, kept_knots + knots_per_draw)
{
    for (int link = 0; link < links; ++link)
        d_random.normals(history, power, rows_of(d_noise).from(2 * link));
    draw_knots();
    d_position = kept_knots;
}

void clarke_gains::set_doppler(double doppler)
{
    d_speed = doppler * doppler_filter::knots_per_cycle;
}

void clarke_gains::draw_knots()
{
    for (int link = 0; link < d_links; ++link)
        d_random.normals(
            noise_per_draw, d_power, rows_of(d_noise).from(2 * link, history));
    for (int r = 0; r < 2 * d_links; ++r) {
        float* const noise = d_noise.row(r);
        float* const knots = d_knots.row(r);
        std::copy_n(knots + knots_per_draw, kept_knots, knots);
        for (int phase = 0; phase < doppler_filter::phases; ++phase) {
            float* const shaped = d_phases.row(phase);
            correlate_taps(noise, doppler_filter::taps(phase), noise_per_draw, shaped);
            for (int i = 0; i < noise_per_draw; ++i)
                knots[kept_knots + i * doppler_filter::phases + phase] = shaped[i];
        }
        std::copy_n(noise + noise_per_draw, history, noise);
    }
}

void clarke_gains::next_tile(rows gains)
{
    for (int at = 0; at < tile_size;) {
        if (d_position >= knots_per_draw) {
            draw_knots();
            d_position -= knots_per_draw;
        }
        // The samples from here to the next knot lie on one cubic.
        const int knot = static_cast<int>(d_position);
        const double fraction = d_position - knot;
        int run = tile_size - at;
        if (fraction + (run - 1) * d_speed >= 1)
            run =
                std::clamp(static_cast<int>(std::ceil((1 - fraction) / d_speed)), 1, run);
        interpolate_cubic(rows_of(d_knots).from(0, knot),
                          2 * d_links,
                          static_cast<float>(fraction),
                          static_cast<float>(d_speed),
                          run,
                          gains.from(0, at));
        at += run;
        d_position += run * d_speed;
    }
}

} // namespace gr::gpsk
