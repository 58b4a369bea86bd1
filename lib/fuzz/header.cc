// SPDX-License-Identifier: GPL-3.0-or-later
#include "fuzz/link.h"
#include "fuzz/targets.h"
#include "waveform/single_carrier/pulse.h"

#include <random>

namespace gr::gpsk::fuzz {
namespace {

void check_unpack(choices choose)
{
    header_block block;
    std::generate(block.begin(), block.end(), [&] { return choose.byte(); });
    const std::optional<packet_header> found = unpack(block);
    require(!found || found->version != format::version || pack(*found) == block,
            "unpack takes only what pack gives");
}

//! Any value of each field, though mostly one that lets the receiver go further.
packet_header choose_header(choices& choose, const code& c)
{
    const auto any_or = [&](int usual, int most) {
        return choose.between(0, 3) == 3 ? choose.between(0, most) : usual;
    };
    return { any_or(format::version, 15),
             static_cast<fec_mode>(any_or(choose.between(0, 1), 15)),
             any_or(choose.between(0, 40), choose.flag() ? 0xffff : 8200),
             choose.between(0, format::sequence_modulus - 1),
             any_or(id_of(c), 0xffff) };
}

//! One antenna's burst. The transmitter would refuse most of these headers.
link::signal
forge(const link& path, const packet_header& fields, const std::vector<int32_t>& payload)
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
    append({ header_code(c->shape), 1 }, framer(c, fec_mode::cc).header_indices(fields));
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
    link path(choose);
    const code& c = *path.definition();
    const packet_header fields = choose_header(choose, c);
    const bool in_range =
        fields.fec <= fec_mode::cc && fields.length <= format::max_payload_bytes;
    const bool is_valid = in_range || fields.version != format::version;
    require(unpack(pack(fields)).has_value() == is_valid, "unpack checks every field");
    const bool is_ours =
        in_range && fields.version == format::version && fields.code_id == id_of(c);

    // The payload that the header announces, or any codewords. Long ones are slow to
    // send.
    const bool is_honest =
        is_ours && choose.between(0, fields.length < 200 ? 1 : 255) == 1;
    std::vector<int32_t> payload;
    if (is_honest)
        payload = framer(path.definition(), fields.fec)
                      .payload_indices(
                          fields, link::payload(fields.length, fields.sequence).data());
    // Whitened, as on the air. One codeword over and over is a tone, which is another
    // matter: the receiver takes some time to let go of one.
    std::minstd_rand whitener;
    while (!is_honest && !choose.at_end())
        payload.push_back(static_cast<int32_t>(
            (choose.between(0, c.size() - 1) + whitener()) % c.size()));
    path.push(forge(path, fields, payload), 1000);

    const packet_counts& counts = path.listener().counts();
    require(counts.packets_ok == (is_honest ? 1 : 0),
            "only an honest packet is delivered");
    require(counts.code_mismatches == (is_valid && !is_ours ? 1 : 0),
            "another code or version is reported");
    require(path.carries_a_packet(), "no header costs a later packet");
}

} // namespace gr::gpsk::fuzz
