// SPDX-License-Identifier: GPL-3.0-or-later
#include "code/grouping.h"

#include "support/numbers.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

namespace gr::gpsk {

grouping::grouping(std::shared_ptr<const code> c)
    : d_code(std::move(c)), d_size(d_code->label_count())
{
    constexpr double enough = 0.995;
    const uint64_t limit = std::numeric_limits<uint64_t>::max() / d_size;
    for (uint64_t values = 1; values <= limit;) {
        values *= d_size;
        const int codewords = static_cast<int>(d_bits.size());
        d_bits.push_back(floor_log2(values));
        if (d_bits.back() * d_length > bits() * codewords)
            d_length = codewords;
        if (bits() >= enough * d_length * std::log2(d_size))
            break;
    }
    d_bits.resize(d_length + 1);
}

int64_t grouping::codewords_for(int64_t bits) const
{
    const auto tail = std::lower_bound(d_bits.begin(), d_bits.end(), bits % this->bits());
    return bits / this->bits() * d_length + (tail - d_bits.begin());
}

void grouping::spread(uint64_t value, int codewords, int32_t* indices) const
{
    for (int i = codewords - 1; i > 0; --i) {
        indices[i] = d_code->index_of_label(static_cast<int>(value % d_size));
        value /= d_size;
    }
    indices[0] = d_code->index_of_label(static_cast<int>(value));
}

uint64_t grouping::gather(const int32_t* indices, int codewords) const
{
    uint64_t value = 0;
    for (int i = 0; i < codewords; ++i)
        value = value * d_size + d_code->label(indices[i]);
    return value & ((uint64_t{ 1 } << bits_in(codewords)) - 1);
}

} // namespace gr::gpsk
