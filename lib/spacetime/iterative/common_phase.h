// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/planes.h"

#include <vector>

namespace gr::gpsk {

/*!
 * The phase that many chains share, without pilots: from how the filters' predictions
 * match each slot, pooled over the chains.
 *
 * It has a value for each slot, which is phase noise, and a turn in each slot that grows
 * from the first chain to the last, which a clock offset gives to OFDM's subcarriers. The
 * steady turn of all the chains is the smoother's residual carrier, and no part of it.
 */
class common_phase
{
public:
    explicit common_phase(int chains) : d_chains(chains) {}

    //! Starts from no phase at all, for chains of so many blocks.
    void start(int blocks, int block_length);

    //! What takes the phase noise off a slot. Those of the later slots follow it.
    const sample& correction(int slot) const { return d_corrections[slot]; }
    //! A chain's own carrier offset, in cycles per slot.
    double carrier_of(int chain) const { return d_slope * position(chain); }

    //! Takes the slot matches of a filter step, with a chain in each column.
    void observe(int block, const_rows matches);
    /*!
     * Corrects the estimates from a whole pass, and returns whether they changed.
     *
     * \param sums the filters' innovation_rows
     * \param gain their mean gain
     */
    bool update(const_rows sums, double gain, double noise);

private:
    //! From -1/2 to 1/2.
    double position(int chain) const { return (chain + 0.5) / d_chains - 0.5; }
    bool update_slope(const_rows sums, double gain, double noise);
    bool update_phases(double gain, double noise);

    int d_chains;
    int d_block_length = 2;
    double d_slope = 0;
    std::vector<sample> d_matches;
    std::vector<sample> d_corrections;
};

} // namespace gr::gpsk
