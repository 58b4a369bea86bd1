// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "spacetime/detect/statistic.h"

#include <cstdint>
#include <vector>

namespace gr::gpsk {

//! split_blocks(), with the block `last` in column -1. Then `last` becomes the final one.
void split_after(
    sample* last, const sample* stream, int block_length, int count, rows blocks);

//! Each block's gains to one receive antenna. `gains` points to the first of them, in a
//! stream like the fading channel's.
void split_gains(const sample* gains,
                 int tx_antennas,
                 int rx_antennas,
                 int block_length,
                 int count,
                 rows x);

/*!
 * The decision statistics of a differential stream, a batch at a time. It remembers the
 * last block of each antenna. Every method reads in[antenna][offset] and on.
 */
class differential_correlator
{
public:
    differential_correlator(design shape, int rx_antennas);

    void set_reference(const sample* const* in, int64_t offset);
    //! The statistics of up to batch_size blocks. They hold until the next call.
    const_rows next(const sample* const* in, int64_t offset, int count);

private:
    design d_shape;
    int d_antennas;
    std::vector<sample> d_last_blocks;
    planes d_blocks;
    planes d_statistics;
};

//! The decision statistics of a plain stream whose gains are known.
class coherent_correlator
{
public:
    coherent_correlator(design shape, int rx_antennas, int tx_antennas);

    int links() const { return d_tx_antennas * d_rx_antennas; }
    //! `gains` has links() values for each sample, and is read from `offset` on as well.
    const_rows
    next(const sample* const* in, const sample* gains, int64_t offset, int count);

private:
    design d_shape;
    int d_rx_antennas;
    int d_tx_antennas;
    planes d_gains; // zero for the antennas that do not send
    planes d_blocks;
    planes d_statistics;
};

//! Writes statistics at unit length to out[k][offset] and on; zero where they have none.
void write_unit_statistics(const_rows u,
                           int coordinates,
                           int count,
                           sample* const* out,
                           int outputs,
                           int64_t offset);

} // namespace gr::gpsk
