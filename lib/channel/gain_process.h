// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "channel/random_source.h"

#include <cstdint>
#include <vector>

namespace gr::gpsk {

//! The samples that a channel draws at once. Tiles lie at fixed places in the stream,
//! which is why the output does not depend on how calls cut it.
constexpr int tile_size = 256;

//! The scattered part of the gains of independent links: circular normal processes.
class gain_process
{
public:
    virtual ~gain_process() = default;

    //! The maximum shift in cycles per sample, for a process that has one. It applies
    //! from the next tile.
    virtual void set_doppler(double) {}
    //! Writes the next tile_size gains of link i to item i.
    virtual void next_tile(rows gains) = 0;
};

//! The paper's model: gains hold for `coherence` samples and are then drawn afresh.
class block_gains : public gain_process
{
public:
    block_gains(int links, float power, int64_t coherence, uint64_t seed);

    void next_tile(rows gains) override;

private:
    int d_links;
    float d_power;
    int64_t d_coherence;
    random_source d_random;
    planes d_draws; // a column for each link
    int64_t d_remaining = 0;
};

//! Re and Im of each link's direct path, which has a random phase. None at zero power.
std::vector<float> draw_line_of_sight(int links, double power, uint64_t seed);

//! Adds one of those parts to each row of the gains.
void add_line_of_sight(const float* parts, int row_count, int count, rows gains);

} // namespace gr::gpsk
