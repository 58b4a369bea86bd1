// SPDX-License-Identifier: GPL-3.0-or-later
#include "fec/decoder.h"

#include "fec/codeword_inverse.h"
#include "support/scratch.h"

#include <boost/endian/conversion.hpp>
#include <volk/volk.h>

#include <algorithm>
#include <array>
#include <cmath>

namespace gr::gpsk {
namespace {

/*!
 * The Viterbi decoder takes eight bits of each LLR, and they saturate, so the LLRs that
 * are in doubt must span its range. True LLRs have such a scale. If most are large and
 * some still wrong, the noise was underrated: then a cap keeps them soft.
 */
float viterbi_scale(const float* llrs, int count)
{
    constexpr float per_unit = 12; // both from a sweep of packet error rates
    constexpr float lower_quartile_cap = 40;
    std::array<float, 64> sampled{};
    constexpr size_t stride = 7919; // a prime, to meet all of a label's bits
    for (size_t i = 0; i < sampled.size(); ++i)
        sampled[i] = std::abs(llrs[i * stride % count]);
    float quartile = 0; // by counting, which has no branch to mispredict
    for (const float size : sampled) {
        int lesser = 0;
        for (const float other : sampled)
            lesser += other < size ? 1 : 0;
        quartile = std::max(quartile, 4 * lesser < int{ sampled.size() } ? size : 0);
    }
    return per_unit / std::max(1.0F, per_unit * quartile / lower_quartile_cap);
}

} // namespace

void fec_decoder::decode(const float* llrs,
                         int byte_count,
                         const fec_scheme& fec,
                         uint8_t* data)
{
    const int count = fec.sent_bits(byte_count);
    const int coded = mother_bits(byte_count);
    uint8_t* const plain = room_for(coded / 2, d_plain);
    if (!fec.is_coded()) {
        std::transform(llrs, llrs + count, plain, [](float llr) { return llr > 0; });
        pack_bits(byte_count, data);
        return;
    }
    int8_t* const rounded = room_for(count, d_rounded);
    volk_32f_s32f_convert_8i(rounded, llrs, viterbi_scale(llrs, count), count);
    const int32_t* const sources = d_interleaver.sources(fec, byte_count).data();
    int8_t* const sorted = room_for(coded + 4, d_sorted);
    std::fill_n(sorted, coded, 0);
#pragma GCC unroll 8
    for (int place = 0; place < count; ++place)
        sorted[sources[place]] = rounded[place];
    if (invert_codeword(sorted, byte_count, fec, data))
        return;
    std::copy_n(sorted, coded, room_for(coded, d_soft));
    d_viterbi.decode(d_soft.data(), coded / 2, plain);
    pack_bits(byte_count, data);
}

void fec_decoder::start_rounds(int byte_count, const fec_scheme& fec)
{
    d_bcjr.start(mother_bits(byte_count) / 2);
    if (&fec == d_round_fec && byte_count == d_round_bytes)
        return;
    const std::vector<int32_t>& sources = d_interleaver.sources(fec, byte_count);
    room_for(sources.size(), d_fixed);
    d_places.resize(sources.size());
    std::transform(sources.begin(), sources.end(), d_places.begin(), [this](int32_t bit) {
        return d_bcjr.place_of(bit);
    });
    d_round_fec = &fec;
    d_round_bytes = byte_count;
}

void fec_decoder::decode_softly(const float* llrs, uint8_t* data)
{
    const auto count = static_cast<int>(d_places.size());
    int16_t* const fixed = d_fixed.data();
    volk_32f_s32f_convert_16i(fixed, llrs, bcjr_decoder::per_nat, count);
    constexpr int16_t most = bcjr_decoder::most_llr;
    for (int i = 0; i < count; ++i)
        fixed[i] = std::max<int16_t>(std::min(fixed[i], most), -most);
    int16_t* const trellis = d_bcjr.llrs();
    const int32_t* const places = d_places.data();
#pragma GCC unroll 8
    for (int i = 0; i < count; ++i)
        trellis[places[i]] = fixed[i];
    d_bcjr.decode(d_round_bytes, data);
}

void fec_decoder::write_extrinsic(float scale, float* llrs)
{
    const auto count = static_cast<int>(d_places.size());
    int16_t* const fixed = d_fixed.data();
    const int16_t* const trellis = d_bcjr.extrinsic();
    const int32_t* const places = d_places.data();
#pragma GCC unroll 8
    for (int i = 0; i < count; ++i)
        fixed[i] = trellis[places[i]];
    volk_16i_s32f_convert_32f(llrs, fixed, bcjr_decoder::per_nat / scale, count);
}

void fec_decoder::pack_bits(int byte_count, uint8_t* data) const
{
    // The product gathers the low bit of each byte into its top byte.
    for (int i = 0; i < byte_count; ++i)
        data[i] =
            boost::endian::load_little_u64(&d_plain[8 * i]) * 0x8040201008040201 >> 56;
}

} // namespace gr::gpsk
