// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "channel/antenna_correlation.h"
#include "channel/delay_line.h"
#include "channel/gain_process.h"

#include <cstdint>
#include <memory>
#include <vector>

namespace gr::gpsk {

//! One delay of a channel, with a gain for each link: a scattered part and a fixed one.
class fading_path
{
public:
    //! A `delay` with a fraction must exceed interpolator_reach - 1 samples. `scattered`
    //! may be null. `fixed` has Re and Im for each link, or nothing.
    fading_path(int tx_antennas,
                int rx_antennas,
                double delay,
                std::unique_ptr<gain_process> scattered,
                std::vector<float> fixed);

    //! The samples before an output's own that it reads.
    int memory() const { return d_memory; }
    void set_doppler(double doppler);
    void draw_tile(antenna_correlation& correlation);

    /*!
     * Adds its part of some outputs to an item of `sums` for each receive antenna.
     *
     * \param now the input at the first of them
     * \param at the place of that in the tile
     * \param scratch an item for each transmit antenna
     */
    void add_to(rows sums, const_rows now, int at, int count, rows scratch) const;

    sample gain(int link, int at) const;

private:
    int d_tx_antennas;
    int d_rx_antennas;
    int d_memory;
    std::vector<float> d_interpolator; // none for a whole delay
    std::unique_ptr<gain_process> d_scattered;
    std::vector<float> d_fixed;
    planes d_gains; // of the tile, if they change
};

} // namespace gr::gpsk
