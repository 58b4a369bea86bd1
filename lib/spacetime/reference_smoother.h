// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "spacetime/block_algebra.h"
#include "spacetime/received_chains.h"

#include <cstdint>
#include <memory>
#include <vector>

namespace gr::gpsk {

/*!
 * Takes indices that are mostly right, such as those of the FEC's best guess. For each
 * codeword, statistics() then correlates a reference filtered from the blocks before it
 * with one from the blocks after it. Its own index has no part in that.
 */
class reference_smoother
{
public:
    reference_smoother(const std::shared_ptr<const code>& c,
                       int antennas,
                       int most_blocks);

    //! `carrier` is the chains' residual carrier offset, in cycles per slot.
    void smooth(const received_chains& chains,
                const std::vector<int32_t>& indices,
                double carrier,
                float memory);
    //! After smooth(), for up to batch_size codewords.
    const_rows statistics(int first, int count);

private:
    block_algebra d_algebra;
    std::vector<sample> d_earlier; // the reference from the blocks up to each
    std::vector<sample> d_later;   // and from each on
    received_block d_predicted;
    int d_chains = 1;
    planes d_statistics;
};

} // namespace gr::gpsk
