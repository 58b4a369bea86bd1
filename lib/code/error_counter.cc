// SPDX-License-Identifier: GPL-3.0-or-later
#include "code/error_counter.h"

#include "support/check.h"

#include <algorithm>
#include <bitset>
#include <cmath>
#include <utility>

namespace gr::gpsk {

int bit_errors_in_group(const grouping& groups,
                        const int32_t* sent,
                        const int32_t* decoded)
{
    const int length = groups.length();
    if (std::equal(sent, sent + length, decoded))
        return 0;
    const std::bitset<64> wrong(groups.gather(sent, length) ^
                                groups.gather(decoded, length));
    return static_cast<int>(wrong.count());
}

error_counter::error_counter(grouping groups, int window)
    : d_groups(std::move(groups)),
      d_guard(d_groups.code_size()),
      d_kept_per_block(not_negative("window", window) == 0 ? 1 : 1 - 1.0 / window),
      d_kept_per_group(std::pow(d_kept_per_block, d_groups.length()))
{
}

void error_counter::fading_rate::add(double kept, int new_errors, int new_total)
{
    constexpr double forgotten = 1e-20; // stops a long clean run ending in denormals
    errors = (errors > forgotten ? kept * errors : 0) + new_errors;
    total = kept * total + new_total;
}

void error_counter::add(int32_t sent, int32_t decoded)
{
    const uint64_t invalid_before = d_guard.invalid();
    d_sent[d_held] = d_guard(sent);
    d_decoded[d_held] = d_guard(decoded);
    const int wrong = sent != decoded || d_guard.invalid() != invalid_before ? 1 : 0;
    d_counts.blocks += 1;
    d_counts.block_errors += wrong;
    d_recent_blocks.add(d_kept_per_block, wrong, 1);

    if (++d_held < d_groups.length())
        return;
    d_held = 0;
    const int wrong_bits = bit_errors_in_group(d_groups, d_sent.data(), d_decoded.data());
    d_counts.bits += d_groups.bits();
    d_counts.bit_errors += wrong_bits;
    d_recent_bits.add(d_kept_per_group, wrong_bits, d_groups.bits());
}

void error_counter::move_to(int64_t position)
{
    d_held = static_cast<int>(position % d_groups.length());
    d_decoded = d_sent;
}

void error_counter::reset()
{
    d_guard = index_guard(d_groups.code_size());
    d_counts = {};
    d_recent_blocks = {};
    d_recent_bits = {};
}

} // namespace gr::gpsk
