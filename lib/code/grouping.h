// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "code/code.h"

#include <cstdint>
#include <memory>
#include <vector>

namespace gr::gpsk {

/*!
 * How bits fill codewords. It is a wire format.
 *
 * A group of codewords carries a number of up to 64 bits, as digits in base size, most
 * significant first. Each digit is a codeword's label. The group is the shortest that
 * keeps 99.5% of log2(size), or the most efficient if none does.
 */
class grouping
{
public:
    static constexpr int max_length = 64;

    explicit grouping(std::shared_ptr<const code> c);

    int length() const { return d_length; }
    int bits() const { return d_bits[d_length]; }
    int code_size() const { return d_code->size(); }

    //! The bits in a short group: floor(codewords * log2(size)).
    int bits_in(int codewords) const { return d_bits[codewords]; }
    //! The codewords that a stream of so many bits takes, its short last group included.
    int64_t codewords_for(int64_t bits) const;

    void spread(uint64_t value, int codewords, int32_t* indices) const;
    //! The inverse of spread(). Wrong indices can give too many bits: those are cut off.
    uint64_t gather(const int32_t* indices, int codewords) const;

private:
    std::shared_ptr<const code> d_code;
    int d_size;
    int d_length = 1;
    std::vector<int> d_bits{ 0 };
};

} // namespace gr::gpsk
