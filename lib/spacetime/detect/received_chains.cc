// SPDX-License-Identifier: GPL-3.0-or-later
#include "spacetime/detect/received_chains.h"

#include "support/split.h"

#include <algorithm>

namespace gr::gpsk {

received_chains::received_chains(int antennas, int chains)
    : d_chains(chains),
      d_blocks(antennas),
      d_split(2 * max_block_length, batch_size + chains),
      d_statistics(2 * max_coordinates, batch_size)
{
}

void received_chains::reserve(int slots)
{
    for (std::vector<sample>& blocks : d_blocks)
        blocks.reserve(static_cast<size_t>(slots) * d_chains);
}

void received_chains::start(design shape)
{
    d_shape = shape;
    for (std::vector<sample>& blocks : d_blocks)
        blocks.clear();
}

void received_chains::assign(const received_chains& other)
{
    d_shape = other.d_shape;
    d_blocks = other.d_blocks;
}

void received_chains::append(const streams& in, int slots)
{
    const int run = d_chains == 1 ? slots : block_length();
    for (int n = 0; n < antennas(); ++n) {
        std::vector<sample>& blocks = d_blocks[n];
        const size_t added = static_cast<size_t>(slots) * d_chains;
        blocks.resize(blocks.size() + added);
        sample* to = blocks.data() + blocks.size() - added;
        for (int slot = 0; slot < slots; slot += run)
            for (int chain = 0; chain < d_chains; ++chain) {
                const sample* const from = in[chain * antennas() + n] + slot;
                for (int t = 0; t < run; t += 2, to += 2) // every block length is even
                    std::copy_n(from + t, 2, to);
            }
    }
}

const_rows received_chains::statistics(int first, int count)
{
    const rows x = rows_of(d_split);
    for (int n = 0; n < antennas(); ++n) {
        split_blocks(block(n, first), block_length(), count + d_chains, x);
        correlate_blocks(
            d_shape, x, x.from(0, d_chains), count, n == 0, rows_of(d_statistics));
    }
    return rows_of(d_statistics);
}

} // namespace gr::gpsk
