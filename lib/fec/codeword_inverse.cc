// SPDX-License-Identifier: GPL-3.0-or-later
#include "fec/codeword_inverse.h"

#include "fec/trellis.h"

#include <boost/endian/conversion.hpp>

#include <array>
#include <cstddef>
#include <vector>

namespace gr::gpsk {
namespace {

/*!
 * Each step sends a bit that taps its own input, which gives that input away.
 *
 * \param phase the place in fec.kept at which the eight steps start
 * \param signs their 16 coded bits, the earliest highest
 * \return their inputs in the low byte, and above it the bits that those do not explain
 */
uint32_t invert_steps(const fec_scheme& fec, size_t phase, uint32_t state, uint32_t signs)
{
    uint32_t misfits = 0;
    for (int bit = 0; bit < 16; bit += 2) {
        const auto is_sent = [&](int g) {
            return fec.kept[(phase + bit + g) % fec.kept.size()] == '1';
        };
        const auto misfit = [&](int g) {
            return (signs >> (15 - bit - g) & 1) ^
                   __builtin_parity(state & generators[g]);
        };
        state <<= 1;
        state |= misfit(is_sent(0) ? 0 : 1);
        misfits = misfits << 2 | (is_sent(1) ? misfit(1) : 0);
    }
    return misfits << 8 | (state & 0xff);
}

//! invert_steps() is linear in the state and the signs, so each has its own table.
struct byte_tables {
    std::array<uint32_t, trellis::states> of_state;
    std::array<uint32_t, 256> of_signs[2];
};

//! For each scheme, those of each byte until its pattern comes round.
std::vector<std::vector<byte_tables>> tabulate_schemes()
{
    std::vector<std::vector<byte_tables>> all;
    for (const fec_scheme& fec : fec_schemes()) {
        std::vector<byte_tables>& period = all.emplace_back(fec.kept.size() / 2);
        for (size_t byte = 0; byte < period.size(); ++byte)
            for (uint32_t i = 0; i < 256; ++i) {
                if (i < trellis::states)
                    period[byte].of_state[i] = invert_steps(fec, 16 * byte, i, 0);
                period[byte].of_signs[0][i] = invert_steps(fec, 16 * byte, 0, i << 8);
                period[byte].of_signs[1][i] = invert_steps(fec, 16 * byte, 0, i);
            }
    }
    return all;
}

//! A 1 for each of eight LLRs that is not negative. The product gathers their top bits.
size_t signs_of(const int8_t* llrs)
{
    const uint64_t values =
        boost::endian::load_little_u64(reinterpret_cast<const uint8_t*>(llrs));
    return (~values >> 7 & 0x0101010101010101) * 0x8040201008040201 >> 56;
}

} // namespace

bool invert_codeword(const int8_t* llrs,
                     int byte_count,
                     const fec_scheme& fec,
                     uint8_t* data)
{
    static const std::vector<std::vector<byte_tables>> all = tabulate_schemes();
    const std::vector<byte_tables>& period = all.at(&fec - fec_schemes().data());
    uint32_t found = 0;
    size_t phase = 0;
    const auto take_byte = [&] {
        const byte_tables& tables = period[phase];
        found = tables.of_state[found % trellis::states] ^
                tables.of_signs[0][signs_of(llrs)] ^
                tables.of_signs[1][signs_of(llrs + 8)];
        phase = phase + 1 == period.size() ? 0 : phase + 1;
        llrs += 16;
    };
    for (int i = 0; i < byte_count; ++i) {
        take_byte();
        if (found > 0xff)
            return false;
        data[i] = static_cast<uint8_t>(found);
    }
    take_byte();
    constexpr uint32_t tail = 0xfff0fc; // the misfits and the inputs of six steps
    return (found & tail) == 0;
}

} // namespace gr::gpsk
