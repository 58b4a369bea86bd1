// SPDX-License-Identifier: GPL-3.0-or-later
#include "packet/format.h"

#include "code/spec.h"
#include "support/check.h"

#include <boost/crc.hpp>

namespace gr::gpsk {
namespace {

constexpr int header_fields_bytes = 8;

int crc16(const void* data, size_t count)
{
    boost::crc_ccitt_false_t crc;
    crc.process_bytes(data, count);
    return static_cast<int>(crc.checksum());
}

void put(header_block& block, int first, int count, int value)
{
    for (int i = 0; i < count; ++i)
        block[first + i] = static_cast<uint8_t>(value >> 8 * (count - 1 - i));
}

int get(const header_block& block, int first, int count)
{
    int value = 0;
    for (int i = 0; i < count; ++i)
        value = value << 8 | block[first + i];
    return value;
}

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

fec_mode fec_named(const std::string& name)
{
    if (name != "cc" && name != "none")
        refuse("fec is \"{}\": it must be \"cc\" or \"none\"", name);
    return name == "cc" ? fec_mode::cc : fec_mode::none;
}

const char* name_of(fec_mode fec) { return fec == fec_mode::cc ? "cc" : "none"; }

int checked_sps(int sps) { return in_range("sps", sps, 2, 16); }

header_block pack(const packet_header& header)
{
    header_block block{};
    put(block, 0, 1, header.version << 4 | static_cast<int>(header.fec));
    put(block, 1, 2, header.length);
    put(block, 3, 3, header.sequence);
    put(block, 6, 2, header.code_id);
    put(block, header_fields_bytes, 2, crc16(block.data(), header_fields_bytes));
    return block;
}

std::optional<packet_header> unpack(const header_block& block)
{
    if (get(block, header_fields_bytes, 2) != crc16(block.data(), header_fields_bytes))
        return std::nullopt;
    const int fec = block[0] & 0xf;
    const packet_header header{ block[0] >> 4,
                                fec == 0 ? fec_mode::none : fec_mode::cc,
                                get(block, 1, 2),
                                get(block, 3, 3),
                                get(block, 6, 2) };
    if (header.version == format::version &&
        (fec > 1 || header.length > format::max_payload_bytes))
        return std::nullopt;
    return header;
}

int id_of(const code& c) { return crc16(c.name.data(), c.name.size()); }

std::shared_ptr<const code> header_code(design shape)
{
    const char* const spec = shape == design::alamouti ? "o:2"
                             : shape == design::real4  ? "o:2@4"
                                                       : "v4:1";
    return std::make_shared<code>(parse_spec(spec));
}

uint32_t payload_crc(const packet_header& header, const uint8_t* payload)
{
    boost::crc_32_type crc;
    crc.process_bytes(pack(header).data(), format::header_bytes);
    crc.process_bytes(payload, header.length);
    return crc.checksum();
}

void scramble(uint8_t* data, int count, int sequence)
{
    static const bytes table = scrambler_bytes();
    constexpr int first_byte = 1000; // past the long runs of zeros at the start
    constexpr int stride = 97;       // prime to the period
    int at = (first_byte + stride * (sequence % scrambler_period)) % scrambler_period;
    for (int i = 0; i < count; ++i, at = at + 1 == scrambler_period ? 0 : at + 1)
        data[i] ^= table[at];
}

} // namespace gr::gpsk
