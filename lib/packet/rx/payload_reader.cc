// SPDX-License-Identifier: GPL-3.0-or-later
#include "packet/rx/payload_reader.h"

#include <algorithm>
#include <memory>

namespace gr::gpsk {
namespace {

//! Half of the single carrier's preamble is 64 slots. Another burst that is strong enough
//! to be read turns at least a quarter of their bits, and this is half of that.
constexpr int clean_slots = 8;

} // namespace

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
                           const demapper_list& codes,
                           const code* last_good)
{
    d_codes = codes;
    d_tried = 0;
    d_last_good = 0;
    while (d_last_good < codes.size() && &codes[d_last_good]->definition() != last_good)
        ++d_last_good;
    d_is_settled = false;
    d_packet.header = header;
    d_source = &source;
    for (const std::shared_ptr<chain_demapper>& demapper : codes)
        d_section.reserve(*demapper);
    d_section.start(source, codes[0]->definition().shape);
}

bool payload_reader::collect(const history& samples, int64_t end)
{
    if (!d_section.collect(
            payload_section(d_packet.header), *d_codes[d_tried], samples, end))
        return false;
    d_packet.burst = d_source->report();
    d_packet.preamble = d_source->preamble();
    d_packet.end = d_source->position();
    d_packet.has_echoes = d_source->has_echoes();
    return true;
}

bool payload_reader::decode()
{
    if (d_is_settled)
        return true;
    const section part = payload_section(d_packet.header);
    d_packet.payload.resize(part.byte_count);
    d_packet.crc_ok =
        d_section.decode(part, *d_codes[d_tried], d_packet.payload.data(), [this] {
            const auto crc = payload_crc(d_packet.header, d_packet.payload.data());
            return std::equal(crc.rbegin(), crc.rend(), d_packet.payload.rbegin());
        });
    d_packet.rounds = d_section.rounds();
    d_packet.is_clean = d_section.corrected_less_than(clean_slots, part);
    if (d_packet.crc_ok)
        conclude(*d_codes[d_tried]);
    else if (d_tried + 1 == d_codes.size())
        conclude(*d_codes[std::min(d_last_good, d_tried)]);
    else
        ++d_tried;
    return d_is_settled;
}

// Which of several codes failed is unknown. The last good one is the likeliest.
bool payload_reader::give_up()
{
    if (d_tried == 0 || (d_last_good >= d_tried && d_last_good < d_codes.size()))
        return false;
    conclude(*d_codes[std::min(d_last_good, d_tried - 1)]);
    return true;
}

void payload_reader::conclude(chain_demapper& demapper)
{
    d_is_settled = true;
    d_packet.payload.resize(d_packet.header.length);
    d_packet.payload_code = &demapper.definition();
    report(demapper,
           d_reporting ? payload_section(d_packet.header).codewords(demapper.groups())
                       : 0);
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
