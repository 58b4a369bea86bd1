// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "spacetime/detect/statistic.h"
#include "support/streams.h"

#include <vector>

namespace gr::gpsk {

/*!
 * The received blocks of some chains, each a reference and the codewords that follow it.
 *
 * Codewords are dealt to the chains in turn, and blocks are numbered in the same way. So
 * with C chains, blocks 0 to C - 1 are the references, and codeword i leads from block i
 * to block i + C.
 */
class received_chains
{
public:
    received_chains(int antennas, int chains);

    int antennas() const { return static_cast<int>(d_blocks.size()); }
    int chains() const { return d_chains; }
    design shape() const { return d_shape; }
    int block_length() const { return block_length_of(d_shape); }
    //! The slots that each chain has so far.
    int slots() const { return static_cast<int>(d_blocks[0].size()) / d_chains; }
    //! Those of all the chains, as blocks.
    int blocks() const { return slots() / block_length() * d_chains; }

    //! Makes room, so that chains of up to so many slots allocate nothing.
    void reserve(int slots);
    //! Empties it, for codewords of this design.
    void start(design shape);
    //! Takes the blocks of others, which have as many antennas and chains.
    void assign(const received_chains& other);
    //! Adds whole blocks to every chain, from stream `chain * antennas() + antenna`.
    void append(const streams& in, int slots);

    //! A block's samples at one antenna. The later blocks follow them.
    const sample* block(int antenna, int number) const
    {
        return &d_blocks[antenna][number * block_length()];
    }
    sample* block(int antenna, int number)
    {
        return &d_blocks[antenna][number * block_length()];
    }

    //! The decision statistics of up to batch_size codewords, from `first` on. They hold
    //! until the next call.
    const_rows statistics(int first, int count);

private:
    int d_chains;
    design d_shape = design::alamouti;
    std::vector<std::vector<sample>> d_blocks;
    planes d_split;
    planes d_statistics;
};

//! The slots in each of so many chains that carry these codewords between them.
constexpr int slots_for(int codewords, int chains, int block_length)
{
    return static_cast<int>(1 + divide_up(codewords, chains)) * block_length;
}

} // namespace gr::gpsk
