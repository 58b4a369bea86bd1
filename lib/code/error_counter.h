// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "code/packing.h"

#include <array>
#include <cstdint>

namespace gr::gpsk {

struct error_counts {
    uint64_t blocks = 0;
    uint64_t block_errors = 0;
    uint64_t bits = 0;
    uint64_t bit_errors = 0;
};

//! The bits in which the demapper's output for two groups differs.
int bit_errors_in_group(const grouping& groups,
                        const int32_t* sent,
                        const int32_t* decoded);

//! Counts the wrong codewords and bits of a stream. Bits count as each group ends.
class error_counter
{
public:
    //! The recent rates forget with a time constant of `window` codewords; 0 is never.
    error_counter(grouping groups, int window);

    void add(int32_t sent, int32_t decoded);
    //! Clears the counts and keeps the place in the group.
    void reset();
    //! Sets the next sent index's position in its stream, and so its place in a group.
    void move_to(int64_t position);

    const error_counts& counts() const { return d_counts; }
    uint64_t invalid_indices() const { return d_guard.invalid(); }
    float recent_bler() const { return d_recent_blocks.rate(); }
    float recent_ber() const { return d_recent_bits.rate(); }

private:
    struct fading_rate {
        double errors = 0;
        double total = 0;

        void add(double kept, int new_errors, int new_total);
        float rate() const { return total > 0 ? static_cast<float>(errors / total) : 0; }
    };

    grouping d_groups;
    index_guard d_guard;
    double d_kept_per_block;
    double d_kept_per_group;
    std::array<int32_t, grouping::max_length> d_sent{};
    std::array<int32_t, grouping::max_length> d_decoded{};
    int d_held = 0;
    error_counts d_counts;
    fading_rate d_recent_blocks;
    fading_rate d_recent_bits;
};

} // namespace gr::gpsk
