// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "code/grouping.h"
#include "support/planes.h"

#include <cstdint>
#include <memory>
#include <vector>

namespace gr::gpsk {

/*!
 * LLRs of the mapper's bits for a code of any size, whose codewords are the digits of a
 * group's number.
 *
 * Each bit then depends on several codewords, and trying all their combinations is out of
 * reach. So the rivals to the best group are those that differ from it in one codeword. A
 * bit's LLR has the sign of the demapper's bit, and as its size the least loss of
 * Re <z, u> among the rivals that change that bit.
 */
class group_detector
{
public:
    //! Refuses a code too large to search.
    explicit group_detector(const std::shared_ptr<const code>& c);

    //! Takes statistics, and writes the LLRs of each group that they complete, times
    //! `scale`. Returns how many. A statistic that is not finite gives a group of zeros.
    int llrs(const_rows u, int count, float scale, float* out);
    //! The same for the codewords that it holds, as a stream's short last group.
    int finish(float scale, float* out);
    void reset() { d_held = 0; }

private:
    void hold(const_rows u, int column);
    //! Lowers the margins of the `open` bits to the losses of the rivals that lose less
    //! than `limit`. Returns the bits that those change.
    uint64_t try_rivals(uint64_t best, uint64_t open, float limit, float* margins) const;

    grouping d_groups;
    int d_size;
    int d_real_coordinates;
    planes d_points; // a column for each label
    planes d_losses; // a row for each codeword held, and a column for each label
    int d_labels[grouping::max_length] = {};
    float d_metrics[grouping::max_length] = {}; // Re <z, u> of those
    int d_held = 0;
};

} // namespace gr::gpsk
