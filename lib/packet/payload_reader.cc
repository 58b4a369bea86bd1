// SPDX-License-Identifier: GPL-3.0-or-later
#include "packet/payload_reader.h"

#include <algorithm>
#include <memory>

namespace gr::gpsk {

payload_reader::payload_reader(const synchroniser& waveform, int max_rounds)
    : d_section(waveform, format::max_section_bytes, max_rounds),
      d_unit_statistics(max_coordinates, batch_size)
{
    d_packet.payload.reserve(format::max_section_bytes);
    d_packet.decisions.reserve(longest_section().sent_bits());
    d_packet.statistics.reserve(shown_codewords * max_coordinates);
}

void payload_reader::start(demodulator& source,
                           const packet_header& header,
                           const demapper_list& codes)
{
    d_codes = codes;
    d_tried = 0;
    d_packet.header = header;
    d_source = &source;
    for (const std::shared_ptr<chain_demapper>& demapper : codes)
        d_section.reserve(*demapper);
    d_section.start(source, codes[0]->definition().shape);
}

const received_packet* payload_reader::read(const history& samples, int64_t end)
{
    const section part = payload_section(d_packet.header);
    for (; d_section.collect(part, *d_codes[d_tried], samples, end); ++d_tried) {
        chain_demapper& demapper = *d_codes[d_tried];
        d_packet.payload.resize(part.byte_count);
        d_packet.crc_ok =
            d_section.decode(part, demapper, d_packet.payload.data(), [this] {
                const auto crc = payload_crc(d_packet.header, d_packet.payload.data());
                return std::equal(crc.rbegin(), crc.rend(), d_packet.payload.rbegin());
            });
        d_packet.rounds = d_section.rounds();
        if (d_packet.crc_ok)
            return conclude(d_last_good = d_codes[d_tried]);
        if (d_tried + 1 == d_codes.size()) {
            ++d_tried;
            return give_up();
        }
    }
    return nullptr;
}

// Which of several codes failed is unknown. The likeliest is the one that last came
// through.
const received_packet* payload_reader::give_up()
{
    const auto tried = d_codes.begin() + static_cast<ptrdiff_t>(d_tried);
    const auto last_good = std::find(d_codes.begin(), d_codes.end(), d_last_good);
    if (d_tried == 0 || (last_good >= tried && last_good != d_codes.end()))
        return nullptr;
    return conclude(last_good < tried ? *last_good : *(tried - 1));
}

const received_packet*
payload_reader::conclude(const std::shared_ptr<chain_demapper>& demapper)
{
    d_packet.payload.resize(d_packet.header.length);
    d_packet.burst = d_source->report();
    d_packet.payload_code = &demapper->definition();
    report(*demapper,
           d_reporting ? payload_section(d_packet.header).codewords(demapper->groups())
                       : 0);
    return &d_packet;
}

void payload_reader::report(chain_demapper& demapper, int codewords)
{
    received_chains& chains = d_section.chains();
    d_packet.decisions.resize(codewords);
    demapper.decide(chains, codewords, d_packet.decisions.data());

    const int coordinates = demapper.definition().coordinates();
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
