// SPDX-License-Identifier: GPL-3.0-or-later
#include "packet/packet_reader.h"

#include <numeric>

namespace gr::gpsk {
namespace {

int header_bits() { return coded_bits(format::header_bytes, fec_mode::cc); }

float snr_db_of(const antenna_levels& levels)
{
    constexpr double lowest = 1e-3; // a preamble cannot tell less from nothing
    return static_cast<float>(
        10 * std::log10(levels.noise > 0 ? std::max(levels.signal / levels.noise, lowest)
                                         : lowest));
}

} // namespace

packet_reader::packet_reader(const std::shared_ptr<const code>& c,
                             int antennas,
                             int sps,
                             bool feedback)
    : d_sps(sps),
      d_code_id(id_of(*c)),
      d_tracker(antennas, sps),
      d_payload(c,
                antennas,
                coded_bits(format::max_payload_bytes + format::crc_bytes, fec_mode::cc),
                feedback),

      d_levels(antennas)
{
    d_headers.emplace_back(header_code(c->shape), antennas, header_bits(), feedback);
    for (const design other : { design::alamouti, design::real4, design::real8 })
        if (other != c->shape)
            d_headers.emplace_back(header_code(other), antennas, header_bits());
    d_packet.payload.reserve(format::max_payload_bytes + format::crc_bytes);
    d_packet.snr_db.resize(antennas);
}

void packet_reader::start(const synchronisation& sync,
                          const std::vector<antenna_levels>& levels,
                          bool exact,
                          bool reporting)
{
    d_sync = sync;
    d_levels = levels;
    d_exact = exact;
    d_reporting = reporting;
    d_design = 0;
    start_header();
}

void packet_reader::start_header()
{
    d_tracker.start(d_sync, d_levels, d_exact);
    d_headers[d_design].start(header_bits(), false);
    d_state = state::header;
}

bool packet_reader::read_section(section_reader& section,
                                 const history& samples,
                                 int64_t end)
{
    while (!section.is_complete() && d_tracker.end_of(section.next_symbols()) <= end)
        section.read(d_tracker, samples);
    return section.is_complete();
}

template <typename Check>
bool packet_reader::decode(section_reader& section,
                           int byte_count,
                           fec_mode fec,
                           int sequence,
                           uint8_t* data,
                           Check is_right)
{
    const auto attempt = [&] {
        d_scrambled.resize(byte_count);
        d_fec.decode(section.llrs(), byte_count, fec, d_scrambled.data());
        std::copy(d_scrambled.begin(), d_scrambled.end(), data);
        scramble(data, byte_count, sequence);
        return is_right();
    };
    if (attempt())
        return true;
    if (!section.can_read_again())
        return false;
    if (fec == fec_mode::none || !section.is_soft()) {
        section.read_again();
        return attempt();
    }
    // The first guess has many errors, which a short memory forgets. Each round has
    // fewer.
    for (const float memory : { 0.25F, 0.3F, 0.4F, 0.5F, 0.65F }) {
        section.read_again(d_encoder.encode(d_scrambled.data(), byte_count, fec), memory);
        if (attempt())
            return true;
    }
    return false;
}

std::optional<packet_header> packet_reader::decode_header()
{
    header_block block;
    decode(d_headers[d_design], format::header_bytes, fec_mode::cc, 0, block.data(), [&] {
        return unpack(block).has_value();
    });
    return unpack(block);
}

// If the code's own design gives no header, the others may: then the sender's code
// differs.
packet_reader::state packet_reader::read_header(const history& samples, int64_t end)
{
    while (d_state == state::header && read_section(d_headers[d_design], samples, end)) {
        const std::optional<packet_header> header = decode_header();
        if (!header && ++d_design < d_headers.size()) {
            start_header();
        } else if (!header) {
            d_state = state::bad_header;
        } else if (d_design != 0 || header->version != format::version ||
                   header->code_id != d_code_id) {
            d_state = state::foreign;
        } else {
            d_packet.header = *header;
            d_payload.start(coded_bits(header->length + format::crc_bytes, header->fec),
                            d_reporting);
            d_state = state::payload;
        }
    }
    return d_state;
}

packet_reader::state packet_reader::read_payload(const history& samples, int64_t end)
{
    if (d_state == state::payload && read_section(d_payload, samples, end))
        finish_payload();
    return d_state;
}

void packet_reader::finish_payload()
{
    const packet_header& header = d_packet.header;
    bytes& data = d_packet.payload;
    data.resize(header.length + format::crc_bytes);
    d_packet.crc_ok =
        decode(d_payload,
               header.length + format::crc_bytes,
               header.fec,
               header.sequence,
               data.data(),
               [&] {
                   const auto append = [](uint32_t value, uint8_t byte) {
                       return value << 8 | byte;
                   };
                   return std::accumulate(
                              data.end() - format::crc_bytes, data.end(), 0U, append) ==
                          payload_crc(header, data.data());
               });
    data.resize(header.length);

    d_packet.sample_offset =
        (d_sync.first_symbol + 0.5).whole - format::pulse_reach * d_sps;
    d_packet.carrier_offset = d_sync.carrier;
    std::transform(d_levels.begin(), d_levels.end(), d_packet.snr_db.begin(), snr_db_of);
    d_packet.section = &d_payload;
    d_state = state::complete;
}

} // namespace gr::gpsk
