// SPDX-License-Identifier: GPL-3.0-or-later
#include "code/packing.h"

#include <algorithm>

namespace gr::gpsk {
namespace {

//! Moves the leading bits of `from` to the end of `to`, until one is empty or full.
template <typename From, typename To>
void move_bits(From from, int& from_bits, To& to, int& to_bits, int capacity)
{
    const int count = std::min(from_bits, capacity - to_bits); // at most a byte
    from_bits -= count;
    to_bits += count;
    to = static_cast<To>((to << count) | ((from >> from_bits) & ((1U << count) - 1)));
}

} // namespace

void bit_mapper::close_group(int codewords)
{
    const int padding = d_groups.bits_in(codewords) - d_value_bits;
    d_groups.spread(d_value << padding, codewords, d_indices.data());
    d_value = 0;
    d_value_bits = 0;
    d_next = 0;
    d_ready = codewords;
}

progress
bit_mapper::run(const uint8_t* in, int in_count, int32_t* out, int out_count, bool last)
{
    progress done;
    while (done.produced < out_count) {
        if (d_next < d_ready) {
            out[done.produced++] = d_indices[d_next++];
        } else if (d_byte_bits > 0) {
            move_bits(d_byte, d_byte_bits, d_value, d_value_bits, d_groups.bits());
            if (d_value_bits == d_groups.bits())
                close_group(d_groups.length());
        } else if (done.consumed < in_count) {
            d_byte = in[done.consumed++];
            d_byte_bits = 8;
        } else if (last && d_value_bits > 0) {
            close_group(static_cast<int>(d_groups.codewords_for(d_value_bits)));
        } else {
            break;
        }
    }
    return done;
}

uint64_t bit_mapper::output_offset(uint64_t byte) const
{
    return 8 * byte * d_groups.length() / d_groups.bits();
}

progress
bit_demapper::run(const int32_t* in, int in_count, uint8_t* out, int out_count, bool last)
{
    progress done;
    while (done.produced < out_count) {
        const bool drained = done.consumed == in_count;
        if (d_value_bits > 0) {
            move_bits(d_value, d_value_bits, d_byte, d_byte_bits, 8);
            if (d_byte_bits == 8) {
                out[done.produced++] = d_byte;
                d_byte_bits = 0;
            }
        } else if (d_held == d_groups.length() || (last && drained && d_held > 0)) {
            d_value = d_groups.gather(d_indices.data(), d_held);
            d_value_bits = d_groups.bits_in(d_held);
            d_held = 0;
        } else if (!drained) {
            d_indices[d_held++] = d_guard(in[done.consumed++]);
        } else {
            break;
        }
    }
    return done;
}

uint64_t bit_demapper::output_offset(uint64_t codeword) const
{
    // Positions count 1/length of a bit, so that a codeword is bits() of them long.
    const uint64_t byte = 8 * static_cast<uint64_t>(d_groups.length());
    const uint64_t start = codeword * d_groups.bits();
    return std::min((start + byte - 1) / byte, (start + d_groups.bits() - 1) / byte);
}

} // namespace gr::gpsk
