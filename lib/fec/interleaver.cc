// SPDX-License-Identifier: GPL-3.0-or-later
#include "fec/interleaver.h"

#include <numeric>

namespace gr::gpsk {

interleaver::interleaver(int most_bytes) { d_sources.reserve(mother_bits(most_bytes)); }

// A step near the golden section parts bits that are close in either order.
const std::vector<int32_t>& interleaver::sources(const fec_scheme& fec, int byte_count)
{
    if (&fec == d_fec && byte_count == d_byte_count)
        return d_sources;
    d_fec = &fec;
    d_byte_count = byte_count;
    const int count = fec.sent_bits(byte_count);
    d_sources.resize(count);
    auto step = static_cast<int>(int64_t{ count } * 381966 / 1000000);
    while (std::gcd(step, count) != 1)
        ++step;
    for (int bit = 0, place = 0; bit < mother_bits(byte_count); ++bit)
        if (fec.kept[bit % fec.kept.size()] == '1') {
            d_sources[place] = bit;
            place += step - (place + step >= count ? count : 0);
        }
    return d_sources;
}

} // namespace gr::gpsk
