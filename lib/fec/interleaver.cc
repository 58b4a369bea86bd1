// SPDX-License-Identifier: GPL-3.0-or-later
#include "fec/interleaver.h"

#include "support/fixed_random.h"

#include <numeric>
#include <utility>

namespace gr::gpsk {
namespace {

//! A step near the golden section parts bits that are close in either order.
int golden_step(int count)
{
    auto step = static_cast<int>(int64_t{ count } * 381966 / 1000000);
    while (std::gcd(step, count) != 1)
        ++step;
    return step;
}

//! Fisher and Yates's shuffle. At some lengths a fixed step keeps a run of bits on the
//! weak places of the labels, which a punctured code cannot afford.
void shuffle(std::vector<int32_t>& values)
{
    congruential_generator random;
    for (size_t i = values.size() - 1; i > 0; --i)
        std::swap(values[i], values[scaled_below(random.next(), i + 1)]);
}

} // namespace

interleaver::interleaver(int most_bytes) { d_sources.reserve(mother_bits(most_bytes)); }

const std::vector<int32_t>& interleaver::sources(const fec_scheme& fec, int byte_count)
{
    if (&fec == d_fec && byte_count == d_byte_count)
        return d_sources;
    d_fec = &fec;
    d_byte_count = byte_count;
    const int count = fec.sent_bits(byte_count);
    d_sources.resize(count);
    const int step = fec.format == 1 ? golden_step(count) : 1;
    const int period = static_cast<int>(fec.kept.size());
    for (int bit = 0, phase = 0, place = 0; bit < mother_bits(byte_count); ++bit) {
        if (fec.kept[phase] == '1') {
            d_sources[place] = bit;
            place += step - (place + step >= count ? count : 0);
        }
        phase = phase + 1 == period ? 0 : phase + 1;
    }
    if (fec.format != 1)
        shuffle(d_sources);
    return d_sources;
}

} // namespace gr::gpsk
