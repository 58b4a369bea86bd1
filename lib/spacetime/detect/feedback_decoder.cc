// SPDX-License-Identifier: GPL-3.0-or-later
#include "spacetime/detect/feedback_decoder.h"

#include "support/check.h"

#include <algorithm>
#include <cmath>

namespace gr::gpsk {
namespace {

constexpr float trend_memory = 0.85F; // some seven blocks

//! The cosine of half the least angle between points, unless that takes long to find.
double sure_alignment_of(const code& c)
{
    constexpr int most_layers = 1000;
    if (c.factors[0].points.layer_count() > most_layers)
        return 2;
    return std::sqrt(1 - std::pow(c.diversity_product(), 2));
}

} // namespace

float checked_memory(double memory)
{
    if (!(memory >= 0 && memory < 1))
        refuse("memory is {}: it must be from 0 to less than 1 (try 0.9)", memory);
    return static_cast<float>(memory);
}

feedback_decoder::feedback_decoder(const std::shared_ptr<const code>& c,
                                   int rx_antennas,
                                   double memory)
    : d_memory(checked_memory(memory)),
      d_block_length(c->block_length()),
      d_statistic_rows(2 * c->coordinates()),
      d_sure_alignment(memory > 0 ? sure_alignment_of(*c) : 0),
      d_correlator(c->shape, rx_antennas),
      d_detector(*c),
      d_algebra(c, rx_antennas),
      d_statistics(d_statistic_rows, batch_size),
      d_statistic(d_statistic_rows, 1),
      d_reference(d_algebra.zeros()),
      d_previous(d_reference),
      d_block(d_reference),
      d_predicted(d_reference)
{
}

void feedback_decoder::set_reference(const sample* const* in, int64_t offset)
{
    d_correlator.set_reference(in, offset);
    if (d_memory == 0)
        return;
    d_algebra.gather(in, offset, d_block.data());
    d_trend = 0;
    update_reference(true);
}

void feedback_decoder::update_reference(bool afresh)
{
    if (afresh) {
        d_reference = d_block;
        d_age = 1;
    } else {
        d_age = d_trend > 0 ? 1 : d_age;
        d_algebra.blend(
            d_predicted.data(), d_block.data(), std::min(d_memory, d_age / (d_age + 1)));
        d_reference.swap(d_predicted);
        d_age += 1;
    }
    d_previous.swap(d_block);
}

void feedback_decoder::feed_back(int32_t& index, rows u)
{
    const int32_t plain = index;
    d_algebra.apply(plain, d_previous.data(), d_predicted.data());
    const float plain_misfit =
        d_algebra.squared_distance(d_predicted.data(), d_block.data());

    int32_t own = plain;
    d_algebra.correlate(d_reference.data(), d_block.data(), rows_of(d_statistic));
    if (!(d_algebra.alignment(plain, rows_of(d_statistic)) > d_sure_alignment))
        d_detector.decide(rows_of(d_statistic), 1, &own);
    d_algebra.apply(own, d_reference.data(), d_predicted.data());
    const float misfit = d_algebra.squared_distance(d_predicted.data(), d_block.data());

    const bool usable = std::isfinite(misfit - plain_misfit);
    const bool was_sound = d_trend <= 0;
    d_trend = usable ? trend_memory * d_trend + (misfit - plain_misfit) : 0;
    if (usable && was_sound && misfit <= 2 * plain_misfit) {
        index = own;
        for (int r = 0; r < d_statistic_rows; ++r)
            *u[r] = *d_statistic.row(r);
    }

    update_reference(!usable || (misfit > plain_misfit && own != plain));
}

const_rows feedback_decoder::decide(const sample* const* in,
                                    int64_t offset,
                                    int count,
                                    int32_t* indices)
{
    const const_rows plain = d_correlator.next(in, offset, count);
    d_detector.decide(plain, count, indices);
    if (d_memory == 0)
        return plain;
    for (int r = 0; r < d_statistic_rows; ++r)
        std::copy_n(plain[r], count, d_statistics.row(r));
    for (int i = 0; i < count; ++i) {
        d_algebra.gather(in, offset + i * d_block_length, d_block.data());
        feed_back(indices[i], rows_of(d_statistics).from(0, i));
    }
    return rows_of(d_statistics);
}

} // namespace gr::gpsk
