// SPDX-License-Identifier: GPL-3.0-or-later
#include "fec/fec.h"

#include <gnuradio/fec/cc_decoder.h>
#include <gnuradio/fec/cc_encoder.h>
#include <volk/volk.h>

#include <numeric>

namespace gr::gpsk {
namespace {

constexpr int constraint_length = 7;
constexpr int most_bytes = format::max_payload_bytes + format::crc_bytes;

std::vector<int> polynomials() { return { 109, 79 }; }

//! Calls visit(coded bit, its place on the air). A step near the golden section parts
//! bits that are close in either order.
template <typename Visit>
void interleave(int count, Visit visit)
{
    auto step = static_cast<int>(int64_t{ count } * 381966 / 1000000);
    while (std::gcd(step, count) != 1)
        ++step;
    for (int i = 0, place = 0; i < count; ++i) {
        visit(i, place);
        place += step - (place + step >= count ? count : 0);
    }
}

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
    for (size_t i = 0; i < sampled.size(); ++i)
        sampled[i] =
            std::abs(llrs[i * 7919 % count]); // a prime, to meet all of a label's bits
    const auto quartile = sampled.begin() + sampled.size() / 4;
    std::nth_element(sampled.begin(), quartile, sampled.end());
    return per_unit / std::max(1.0F, per_unit * *quartile / lower_quartile_cap);
}

} // namespace

int coded_bits(int byte_count, fec_mode fec)
{
    return fec == fec_mode::cc ? 2 * (8 * byte_count + constraint_length - 1)
                               : 8 * byte_count;
}

fec_encoder::fec_encoder()
    : d_encoder(gr::fec::code::cc_encoder::make(
          8 * most_bytes, constraint_length, 2, polynomials(), 0, CC_TERMINATED))
{
}

const bytes& fec_encoder::encode(const uint8_t* data, int byte_count, fec_mode fec)
{
    d_plain.resize(8 * byte_count);
    for (int i = 0; i < 8 * byte_count; ++i)
        d_plain[i] = data[i / 8] >> (7 - i % 8) & 1;
    if (fec == fec_mode::none)
        return d_plain;
    const int count = coded_bits(byte_count, fec);
    d_coded.resize(count);
    d_sent.resize(count);
    d_encoder->set_frame_size(8 * byte_count);
    d_encoder->generic_work(d_plain.data(), d_coded.data());
    interleave(count, [this](int i, int place) { d_sent[place] = d_coded[i]; });
    return d_sent;
}

fec_decoder::fec_decoder()
    : d_decoder(gr::fec::code::cc_decoder::make(
          8 * most_bytes, constraint_length, 2, polynomials(), 0, 0, CC_TERMINATED)),
      d_rounded(coded_bits(most_bytes, fec_mode::cc)),
      d_soft(d_rounded.size()),
      d_plain(8 * most_bytes)
{
}

void fec_decoder::decode(const float* llrs, int byte_count, fec_mode fec, uint8_t* data)
{
    const int count = coded_bits(byte_count, fec);
    if (fec == fec_mode::none) {
        std::transform(
            llrs, llrs + count, d_plain.begin(), [](float llr) { return llr > 0; });
    } else {
        volk_32f_s32f_convert_8i(
            d_rounded.data(), llrs, viterbi_scale(llrs, count), count);
        interleave(count,
                   [soft = d_soft.data(), rounded = d_rounded.data()](int i, int place) {
                       soft[i] = static_cast<uint8_t>(rounded[place] + 128);
                   });
        d_decoder->set_frame_size(8 * byte_count);
        d_decoder->generic_work(d_soft.data(), d_plain.data());
    }
    const uint8_t* bit = d_plain.data();
    for (int i = 0; i < byte_count; ++i, bit += 8)
        data[i] = std::accumulate(
            bit, bit + 8, 0, [](int byte, int b) { return byte << 1 | b; });
}

} // namespace gr::gpsk
