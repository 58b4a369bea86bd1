// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "code/grouping.h"
#include "support/progress.h"

#include <array>
#include <cstdint>
#include <utility>

namespace gr::gpsk {

//! Replaces an index that is out of range with 0, and counts it.
class index_guard
{
public:
    explicit index_guard(int size) : d_size(size) {}

    int32_t operator()(int32_t index)
    {
        if (index >= 0 && index < d_size)
            return index;
        ++d_invalid;
        return 0;
    }
    uint64_t invalid() const { return d_invalid; }

private:
    int d_size;
    uint64_t d_invalid = 0;
};

//! Turns a stream of bytes into indices, however the stream is cut.
class bit_mapper
{
public:
    using input = uint8_t;
    using output = int32_t;

    explicit bit_mapper(grouping groups) : d_groups(std::move(groups)) {}

    //! `last` says that no input follows this, so that the tail goes out too.
    progress run(const uint8_t* in, int in_count, int32_t* out, int out_count, bool last);
    //! Whether output is waiting for room.
    bool has_output() const { return d_next < d_ready || d_byte_bits > 0; }
    //! The codeword that carries the first bit of a byte.
    uint64_t output_offset(uint64_t byte) const;

private:
    void close_group(int codewords);

    grouping d_groups;
    uint8_t d_byte = 0;
    int d_byte_bits = 0;
    uint64_t d_value = 0;
    int d_value_bits = 0;
    std::array<int32_t, grouping::max_length> d_indices{};
    int d_next = 0;
    int d_ready = 0;
};

//! The inverse of bit_mapper.
class bit_demapper
{
public:
    using input = int32_t;
    using output = uint8_t;

    explicit bit_demapper(grouping groups)
        : d_groups(std::move(groups)), d_guard(d_groups.code_size())
    {
    }

    progress run(const int32_t* in, int in_count, uint8_t* out, int out_count, bool last);
    bool has_output() const { return d_value_bits > 0; }
    //! The first byte that starts in a codeword, or else the byte that holds it.
    uint64_t output_offset(uint64_t codeword) const;
    uint64_t invalid_indices() const { return d_guard.invalid(); }

private:
    grouping d_groups;
    index_guard d_guard;
    std::array<int32_t, grouping::max_length> d_indices{};
    int d_held = 0;
    uint64_t d_value = 0;
    int d_value_bits = 0;
    uint8_t d_byte = 0;
    int d_byte_bits = 0;
};

} // namespace gr::gpsk
