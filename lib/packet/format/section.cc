// SPDX-License-Identifier: GPL-3.0-or-later
#include "packet/format/section.h"

#include <boost/crc.hpp>

#include <algorithm>

namespace gr::gpsk {
namespace {

constexpr int scrambler_period = (1 << 15) - 1;

//! The bits b(n) = b(n - 14) xor b(n - 15) that follow fifteen ones, as bytes.
bytes scrambler_bytes()
{
    bytes table(scrambler_period);
    unsigned history = scrambler_period;
    for (uint8_t& byte : table) {
        for (int bit = 0; bit < 8; ++bit)
            history = history << 1 | ((history >> 13 ^ history >> 14) & 1);
        byte = static_cast<uint8_t>(history);
    }
    return table;
}

} // namespace

section header_section()
{
    static const fec_scheme& fec = fec_named("cc");
    return { &fec, format::header_bytes, 0 };
}

section payload_section(const packet_header& header)
{
    return { header.fec, header.length + format::crc_bytes, header.sequence };
}

section longest_section()
{
    return payload_section({ header_section().fec, format::max_payload_bytes });
}

std::array<uint8_t, format::crc_bytes> payload_crc(const packet_header& header,
                                                   const uint8_t* payload)
{
    boost::crc_32_type crc;
    crc.process_bytes(pack(header).data(), format::header_bytes);
    crc.process_bytes(payload, header.length);
    const auto byte = [sum = crc.checksum()](int shift) {
        return static_cast<uint8_t>(sum >> shift);
    };
    return { byte(24), byte(16), byte(8), byte(0) };
}

void scramble(const section& part, uint8_t* data)
{
    static const bytes table = scrambler_bytes();
    constexpr int first_byte = 1000; // past the long runs of zeros at the start
    constexpr int stride = 97;       // prime to the period
    int at =
        (first_byte + stride * (part.sequence % scrambler_period)) % scrambler_period;
    for (int i = 0; i < part.byte_count;
         ++i, at = at + 1 == scrambler_period ? 0 : at + 1)
        data[i] ^= table[at];
}

void map_bits(const bytes& bits, const grouping& groups, std::vector<int32_t>& indices)
{
    const auto total =
        static_cast<int>(groups.codewords_for(static_cast<int64_t>(bits.size())));
    indices.resize(total);
    size_t next = 0;
    for (int first = 0; first < total; first += groups.length()) {
        const int codewords = std::min(groups.length(), total - first);
        uint64_t value = 0;
        for (int bit = 0; bit < groups.bits_in(codewords); ++bit, ++next)
            value = value << 1 | (next < bits.size() ? bits[next] : 0);
        groups.spread(value, codewords, &indices[first]);
    }
}

} // namespace gr::gpsk
