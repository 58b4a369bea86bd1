// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "spacetime/feedback_decoder.h"

namespace gr::gpsk {

/*!
 * Keeps a section's symbols, to demodulate them again with decision feedback if its CRC
 * fails. A packet that the paper's decoder gets right costs nothing more, and no packet
 * is lost to feedback that went wrong.
 */
class second_reading
{
public:
    second_reading(const std::shared_ptr<const code>& c, int antennas);

    void clear();
    void keep(const sample* const* symbols, int count);

    //! Takes off what is left of the carrier, which a long memory would add up.
    void steady(const std::vector<int32_t>& indices);

    //! Hard decisions, each fed back to the next.
    void decide(std::vector<int32_t>& indices);

    /*!
     * Takes indices that are mostly right, such as those of the FEC's best guess. For
     * each codeword, statistics() then correlates a reference filtered from the blocks
     * before it with one from the blocks after it. Its own index has no part in that.
     */
    void smooth(const std::vector<int32_t>& indices, float memory);
    //! After smooth(), for each batch of the codewords in turn.
    const_rows statistics(const std::vector<int32_t>& indices, int first, int count);

private:
    //! reference <- the filter's next state, on reaching `block` through a codeword.
    void filter(const sample* reference,
                int index,
                bool backwards,
                int block,
                int age,
                sample* to);

    int d_block_length;
    float d_memory = 0;
    block_algebra d_algebra;
    feedback_decoder d_decoder;
    std::vector<std::vector<sample>> d_symbols;
    std::vector<const sample*> d_starts;
    std::vector<sample> d_later; // the reference from the later blocks, for each block
    received_block d_earlier;
    received_block d_next;
    received_block d_block;
    planes d_statistics;
};

} // namespace gr::gpsk
