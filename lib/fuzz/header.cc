// SPDX-License-Identifier: GPL-3.0-or-later
#include "fuzz/link.h"
#include "fuzz/targets.h"
#include "packet/format/code_id.h"
#include "waveform/single_carrier/preamble.h"
#include "waveform/single_carrier/pulse.h"

#include <algorithm>
#include <boost/crc.hpp>
#include <cstdint>
#include <memory>
#include <optional>
#include <string_view>
#include <vector>

namespace gr::gpsk::fuzz {
namespace {

void check_unpack(choices choose)
{
    header_block block;
    std::generate(block.begin(), block.end(), [&] { return choose.byte(); });
    const std::optional<packet_header> found = unpack(block);
    require(!found || !found->fec || pack(*found) == block,
            "unpack takes only what pack gives");
}

//! A header as it is on the air, with a right CRC and any value in each field.
struct raw_header {
    int version;
    int fec;
    int length;
    int sequence;
    int code_id;

    header_block block() const
    {
        const uint64_t fields =
            version == 2
                ? (((uint64_t{ 4 } * version + fec) << 14 | length) << 24 | sequence)
                          << 20 |
                      code_id
                : (((uint64_t{ 16 } * version + fec) << 16 | length) << 24 | sequence)
                          << 16 |
                      code_id;
        header_block block{};
        for (int i = 0; i < 8; ++i)
            block[i] = static_cast<uint8_t>(fields >> (56 - 8 * i));
        boost::crc_ccitt_false_t crc;
        crc.process_bytes(block.data(), 8);
        block[8] = static_cast<uint8_t>(crc.checksum() >> 8);
        block[9] = static_cast<uint8_t>(crc.checksum());
        return block;
    }
};

//! Mostly the values that let the receiver go further.
raw_header choose_header(choices& choose, const code& c)
{
    const auto any_or = [&](int usual, int most) {
        return choose.between(0, 3) == 3 ? choose.between(0, most) : usual;
    };
    const int version = any_or(choose.between(1, 2), 15);
    const int length = any_or(choose.between(0, 40), choose.flag() ? 0xffff : 8200);
    const int sequence = choose.between(0, format::sequence_modulus - 1);
    if (version != 2)
        return { version,
                 any_or(choose.between(0, 1), 15),
                 length,
                 sequence,
                 any_or(id_of(c, 1), 0xffff) };
    // Any id at all is mostly a product, so single codes get a turn of their own.
    const int id = any_or(any_or(id_of(c, 2), 0x27ff), 0xfffff);
    return { version, choose.between(0, 3), length % (1 << 14), sequence, id };
}

//! One antenna's burst. The transmitter would refuse most of these headers.
link::signal
forge(const link& path, const header_block& header, const std::vector<int32_t>& payload)
{
    const std::shared_ptr<const code>& c = path.definition();
    link::signal symbols;
    for (int i = 0; i < format::preamble_length; ++i)
        symbols.emplace_back(format::preamble_symbol(i));
    const auto append = [&](stream_encoder encoder, const std::vector<int32_t>& indices) {
        const auto at = static_cast<int64_t>(symbols.size());
        symbols.resize(at + (1 + indices.size()) * c->block_length());
        sample* const out = symbols.data();
        encoder.reference(&out, at);
        encoder.differential(indices.data(),
                             static_cast<int>(indices.size()),
                             &out,
                             at + c->block_length());
    };
    append({ header_code(c->shape), 1 },
           framer().header_indices({ c, fec_named("cc") }, header));
    append({ c, 1 }, payload);

    const int sps = path.settings().sps;
    const std::vector<float> shape = pulse(sps, format::pulse_reach);
    link::signal heard((symbols.size() + format::guard_length) * sps + shape.size());
    for (size_t i = 0; i < symbols.size(); ++i)
        for (size_t k = 0; k < shape.size(); ++k)
            heard[i * sps + k] += 0.25F * shape[k] * symbols[i];
    return heard;
}

} // namespace

void header(std::string_view input)
{
    choices choose(input);
    check_unpack(choose);
    link path(choose, false);
    const code& c = *path.definition();
    const raw_header fields = choose_header(choose, c);
    const bool is_known = fields.version == 1 || fields.version == 2;
    const bool in_range = (fields.version == 2 || fields.fec <= 1) &&
                          fields.length <= format::max_payload_bytes;
    const bool is_valid = in_range || !is_known;
    const std::optional<packet_header> parsed = unpack(fields.block());
    require(parsed.has_value() == is_valid, "unpack checks every field");
    const bool is_ours =
        in_range && is_known && fields.code_id == id_of(c, fields.version);

    // The payload that the header announces, or any codewords. Long ones are slow to
    // send.
    const bool is_honest =
        is_ours && choose.between(0, fields.length < 200 ? 1 : 255) == 1;
    std::vector<int32_t> payload;
    if (is_honest)
        payload = framer().payload_indices(
            { path.definition(), *parsed->fec },
            *parsed,
            link::payload(fields.length, fields.sequence).data());
    // Long runs of one codeword are tones, on which the conditioner may lock.
    while (!is_honest && !choose.at_end() && payload.size() < 3000) {
        const int run = choose.flag() ? choose.between(1, 2000) : 1;
        payload.insert(payload.end(), run, choose.between(0, c.size() - 1));
    }
    path.push(forge(path, fields.block(), payload), 1000);

    require(path.listener().counts().packets_ok == (is_honest ? 1 : 0),
            "only an honest packet is delivered");
    require(path.carries_a_packet(), "no header costs a later packet");
    // An unknown version is reported only once the longer designs have been tried too.
    const bool may_be_followed = path.follows() && in_range && is_known && !is_ours;
    require(may_be_followed || path.listener().counts().code_mismatches ==
                                   (is_valid && !is_ours ? 1 : 0),
            "another code or version is reported");
}

} // namespace gr::gpsk::fuzz
