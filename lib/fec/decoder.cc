// SPDX-License-Identifier: GPL-3.0-or-later
#include "fec/decoder.h"

#include <gnuradio/fec/cc_decoder.h>
#include <volk/volk.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

namespace gr::gpsk {
namespace {

//! The Viterbi decoder's input for a bit of which nothing is known.
constexpr int erasure = 128;

/*!
 * The Viterbi decoder takes bytes around 128, keeps six bits of them and saturates, so
 * the LLRs that are in doubt must span its range. True LLRs have such a scale. If most
 * are large and some still wrong, the noise was underrated: then a cap keeps them soft.
 */
float viterbi_scale(const float* llrs, int count)
{
    constexpr float per_unit = 12; // both from a sweep of packet error rates
    constexpr float lower_quartile_cap = 40;
    std::array<float, 63> sampled{};
    constexpr size_t stride = 7919; // a prime, to meet all of a label's bits
    for (size_t i = 0; i < sampled.size(); ++i)
        sampled[i] = std::abs(llrs[i * stride % count]);
    const auto quartile = sampled.begin() + sampled.size() / 4;
    std::nth_element(sampled.begin(), quartile, sampled.end());
    return per_unit / std::max(1.0F, per_unit * *quartile / lower_quartile_cap);
}

} // namespace

fec_decoder::fec_decoder(int most_bytes)
    : d_viterbi(gr::fec::code::cc_decoder::make(8 * most_bytes,
                                                constraint_length,
                                                2,
                                                { generators[0], generators[1] },
                                                0,
                                                0,
                                                CC_TERMINATED)),
      d_bcjr(mother_bits(most_bytes) / 2),
      d_trellis_llrs(2, mother_bits(most_bytes) / 2),
      d_interleaver(most_bytes),
      d_rounded(mother_bits(most_bytes)),
      d_soft(d_rounded.size()),
      d_plain(d_rounded.size() / 2)
{
}

void fec_decoder::decode(const float* llrs,
                         int byte_count,
                         const fec_scheme& fec,
                         uint8_t* data)
{
    const int count = fec.sent_bits(byte_count);
    if (fec.is_coded()) {
        volk_32f_s32f_convert_8i(
            d_rounded.data(), llrs, viterbi_scale(llrs, count), count);
        const int32_t* const sources = d_interleaver.sources(fec, byte_count).data();
        const int8_t* const rounded = d_rounded.data();
        uint8_t* const soft = d_soft.data();
        std::fill_n(soft, mother_bits(byte_count), erasure);
        for (int place = 0; place < count; ++place)
            soft[sources[place]] = static_cast<uint8_t>(erasure + rounded[place]);
        d_viterbi->set_frame_size(8 * byte_count);
        d_viterbi->generic_work(soft, d_plain.data());
    } else {
        std::transform(
            llrs, llrs + count, d_plain.begin(), [](float llr) { return llr > 0; });
    }
    pack_bits(byte_count, data);
}

void fec_decoder::decode_softly(const float* llrs,
                                int byte_count,
                                const fec_scheme& fec,
                                uint8_t* data,
                                float* extrinsic)
{
    const std::vector<int32_t>& sources = d_interleaver.sources(fec, byte_count);
    const int steps = mother_bits(byte_count) / 2;
    const rows trellis_llrs = rows_of(d_trellis_llrs);
    for (int g = 0; g < 2; ++g)
        std::fill_n(trellis_llrs[g], steps, 0);
    for (const int32_t bit : sources)
        trellis_llrs[bit & 1][bit >> 1] = *llrs++;
    d_bcjr.decode(trellis_llrs, steps, d_plain.data());
    for (const int32_t bit : sources)
        *extrinsic++ = trellis_llrs[bit & 1][bit >> 1];
    pack_bits(byte_count, data);
}

void fec_decoder::pack_bits(int byte_count, uint8_t* data) const
{
    const uint8_t* bit = d_plain.data();
    for (int i = 0; i < byte_count; ++i, bit += 8)
        data[i] = std::accumulate(
            bit, bit + 8, 0, [](int byte, int b) { return byte << 1 | b; });
}

} // namespace gr::gpsk
