// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/packet_reader.h"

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

packet_reader::packet_reader(const std::shared_ptr<const code>& c, int antennas, int sps)
    : d_sps(sps),
      d_code_id(id_of(*c)),
      d_tracker(antennas, sps),
      d_payload(c,
                antennas,
                coded_bits(format::max_payload_bytes + format::crc_bytes, fec_mode::cc)),
      d_levels(antennas)
{
    d_headers.emplace_back(header_code(c->shape), antennas, header_bits());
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

// If the code's own design gives no header, the others may: then the sender's code
// differs.
packet_reader::state packet_reader::read_header(const history& samples, int64_t end)
{
    while (d_state == state::header && read_section(d_headers[d_design], samples, end)) {
        header_block block;
        d_fec.decode(
            d_headers[d_design].llrs(), format::header_bytes, fec_mode::cc, block.data());
        scramble(block.data(), format::header_bytes, 0);
        const std::optional<packet_header> header = unpack(block);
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
    const int count = header.length + format::crc_bytes;
    bytes& data = d_packet.payload;
    data.resize(count);
    d_fec.decode(d_payload.llrs(), count, header.fec, data.data());
    scramble(data.data(), count, header.sequence);
    const uint32_t crc = std::accumulate(
        data.end() - format::crc_bytes, data.end(), 0U, [](uint32_t value, uint8_t byte) {
            return value << 8 | byte;
        });
    d_packet.crc_ok = crc == payload_crc(header, data.data());
    data.resize(header.length);

    d_packet.sample_offset =
        (d_sync.first_symbol + 0.5).whole - format::pulse_reach * d_sps;
    d_packet.carrier_offset = d_sync.carrier;
    std::transform(d_levels.begin(), d_levels.end(), d_packet.snr_db.begin(), snr_db_of);
    d_packet.section = &d_payload;
    d_state = state::complete;
}

} // namespace gr::gpsk
