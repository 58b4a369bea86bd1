// SPDX-License-Identifier: GPL-3.0-or-later
#include "packet/payload_reader.h"

#include <algorithm>

namespace gr::gpsk {

payload_reader::payload_reader(const synchroniser& waveform, bool feedback)
    : d_section(waveform, format::max_section_bytes, feedback),
      d_unit_statistics(max_coordinates, batch_size)
{
    d_packet.payload.reserve(format::max_section_bytes);
    d_packet.decisions.reserve(longest_section().sent_bits());
    d_packet.statistics.reserve(shown_codewords * max_coordinates);
}

void payload_reader::start(demodulator& source,
                           const packet_header& header,
                           chain_demapper& demapper)
{
    d_demapper = &demapper;
    d_packet.header = header;
    d_packet.burst = source.report();
    d_section.reserve(demapper);
    d_section.start(source, demapper.definition().shape);
}

const received_packet* payload_reader::read(const history& samples, int64_t end)
{
    const section part = payload_section(d_packet.header);
    if (!d_section.collect(part, *d_demapper, samples, end))
        return nullptr;
    d_packet.payload.resize(part.byte_count);
    d_packet.crc_ok =
        d_section.decode(part, *d_demapper, d_packet.payload.data(), [this] {
            const auto crc = payload_crc(d_packet.header, d_packet.payload.data());
            return std::equal(crc.rbegin(), crc.rend(), d_packet.payload.rbegin());
        });
    d_packet.payload.resize(d_packet.header.length);
    report(d_reporting ? part.codewords(d_demapper->groups()) : 0);
    return &d_packet;
}

void payload_reader::report(int codewords)
{
    received_chains& chains = d_section.chains();
    d_packet.decisions.resize(codewords);
    d_demapper->decide(chains, codewords, d_packet.decisions.data());

    const int coordinates = d_demapper->definition().coordinates();
    const int shown = std::min(codewords, shown_codewords);
    d_packet.statistics.clear();
    for (int first = 0; first < shown; first += batch_size) {
        const int count = std::min(batch_size, shown - first);
        write_unit_statistics(chains.statistics(first, count),
                              coordinates,
                              count,
                              d_unit_statistics.data(),
                              coordinates,
                              0);
        for (int i = 0; i < count; ++i)
            for (int k = 0; k < coordinates; ++k)
                d_packet.statistics.push_back(d_unit_statistics[k][i]);
    }
}

} // namespace gr::gpsk
