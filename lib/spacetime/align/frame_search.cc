// SPDX-License-Identifier: GPL-3.0-or-later
#include "spacetime/align/frame_search.h"

#include <algorithm>
#include <cmath>
#include <complex>
#include <numeric>

namespace gr::gpsk {
namespace {

//! A fifth of the mean of 1 - cos from a random direction to the nearest codeword. For
//! round cells on the sphere in 4 or 8 dimensions, that is near size^(-2 / (2K - 1)).
double harmless_distance_of(const code& c)
{
    return 0.2 * std::pow(c.size(), -2.0 / (2 * c.coordinates() - 1));
}

} // namespace

frame_search::frame_search(const std::shared_ptr<const code>& c,
                           int rx_antennas,
                           int frame_len)
    : d_shape(c->shape),
      d_places(frame_len + 1),
      d_harmless_distance(harmless_distance_of(*c)),
      d_correlator(c->shape, rx_antennas),
      d_detector(*c),
      d_points(c),
      d_last_frame(rx_antennas, d_places * c->block_length()),
      d_off_code(d_places),
      d_repeat(d_places)
{
}

void frame_search::reset()
{
    for (int n = 0; n < d_last_frame.antennas(); ++n)
        std::fill_n(d_last_frame[n], d_last_frame.length(), 0);
    d_correlator.set_reference(d_last_frame.data(), 0);
    d_last_change = 0;
    d_places_seen = 0;
    d_off_code.proof.reset();
    d_repeat.proof.reset();
}

bool frame_search::has_suspicion() const
{
    return d_off_code.proof.is_suggestive() || d_repeat.proof.is_suggestive();
}

void frame_search::mark::weigh_frame()
{
    // Where the data repeat with the frames, so do small differences between the places.
    // A rival must lead by this factor, so that those never add up.
    constexpr double handicap = 1.25;
    const int places = static_cast<int>(weights.size());
    const double mean = std::accumulate(weights.begin(), weights.end(), 0.0) / places;
    const double to_beat = handicap * std::max(mean, weights[0]);
    for (int place = 1; place < places; ++place)
        proof.add(place, std::log(weights[place] / to_beat));
}

double frame_search::distance_from_code(const_rows u, int i, int32_t nearest)
{
    const double cosine = d_points.cosine_to(nearest, u.from(0, i));
    return std::isnan(cosine) ? 0 : 1 - cosine;
}

double frame_search::change_at(int place, const sample* const* in, int64_t offset)
{
    const int block_length = block_length_of(d_shape);
    sample product = 0;
    double energy = 0;
    for (int n = 0; n < d_last_frame.antennas(); ++n)
        for (int slot = 0; slot < block_length; ++slot) {
            sample& last = d_last_frame[n][place * block_length + slot];
            const sample now = in[n][offset + slot];
            product += times(now, std::conj(last));
            energy += power_of(now) + power_of(last);
            last = now;
        }
    const double likeness = 2 * std::sqrt(double{ power_of(product) }) / energy;
    return std::isfinite(likeness) ? 1 - likeness : 1;
}

int frame_search::add(const sample* const* in, int64_t offset, int count, int place)
{
    // Unrelated blocks differ by a third on average if they have two samples, and by more
    // if they have more. A change beyond that, or under a tenth of it, tells no more.
    constexpr double unrelated = 1.0 / 3;
    constexpr double same = unrelated / 10;

    const const_rows u = d_correlator.next(in, offset, count);
    int32_t nearest[batch_size];
    d_detector.decide(u, count, nearest);
    for (int i = 0; i < count; ++i) {
        const double distance = distance_from_code(u, i, nearest[i]);
        d_off_code.weights[place + i] = std::pow(distance + d_harmless_distance, 2);
        const double change =
            change_at(place + i, in, offset + i * block_length_of(d_shape));
        d_repeat.weights[place + i] =
            std::pow((std::min(d_last_change, unrelated) + same) / (change + same), 2);
        d_last_change = change;
    }

    d_places_seen = place == 0 || place == d_places_seen ? place + count : 0;
    if (d_places_seen < d_places)
        return 0;
    for (mark* m : { &d_off_code, &d_repeat }) {
        m->weigh_frame();
        if (m->proof.is_conclusive()) {
            const int later = m->proof.leader();
            return 2 * later <= d_places ? later : later - d_places;
        }
    }
    return 0;
}

} // namespace gr::gpsk
