// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "code/grouping.h"
#include "spacetime/detect/detector.h"
#include "support/planes.h"

#include <cstdint>
#include <memory>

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
class group_rivals
{
public:
    //! Unless it `seeks_far`, it tries only each codeword's nearest few dozen rivals, and
    //! no LLR is greater than their loss.
    group_rivals(const std::shared_ptr<const code>& c, bool seeks_far);

    //! As soft_detector::llrs().
    int llrs(const_rows u, int count, float scale, float* out) const;

private:
    int llrs_of_group(
        const_rows u, const int32_t* indices, int count, float scale, float* out) const;

    std::shared_ptr<const code> d_code;
    grouping d_groups;
    detector d_detector;
    planes d_points; // a column for each label
    float d_near;    // the loss of those nearest rivals, over the best Re <z, u>
    bool d_seeks_far;
};

} // namespace gr::gpsk
