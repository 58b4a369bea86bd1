// SPDX-License-Identifier: GPL-3.0-or-later
#include "packet/rx/header_reader.h"

#include <functional>
#include <optional>

namespace gr::gpsk {

header_reader::header_reader(const synchroniser& waveform, design likely, int max_rounds)
    : d_max_rounds(max_rounds),
      d_chains(waveform.antennas(), waveform.chains()),
      d_section(waveform.antennas(), waveform.chains())
{
    d_demappers.emplace_back(header_code(likely), waveform.antennas());
    for (const design other : all_designs)
        if (other != likely)
            d_demappers.emplace_back(header_code(other), waveform.antennas());
}

void header_reader::start(demodulator& source)
{
    d_source = &source;
    d_tried = 0;
    d_header.reset();
    d_chains.start(shape());
}

bool header_reader::read(const history& samples,
                         const std::function<bool(int64_t)>& gives_way)
{
    while (d_tried == 0 || !gives_way(d_try_end)) {
        int64_t reach = d_reach;
        if (!collect(*d_source, samples, samples.end(), codewords(), d_chains, reach))
            return false;
        d_reach = reach;
        decode();
        // Read in the wrong design, about one header in 7,000 passes the CRC in some
        // round. Nearly all of those have no known version, so that ends no search.
        if ((d_header && d_header->fec) || d_tried + 1 == d_demappers.size())
            return true;
        ++d_tried;
        d_source->rewind();
        d_chains.start(shape());
        d_try_end = d_source->end_of(
            slots_for(codewords(), d_chains.chains(), d_chains.block_length()));
    }
    return true;
}

void header_reader::decode()
{
    const section part = header_section();
    const std::function<bool()> is_right = [this] {
        const std::optional<packet_header> header = unpack(d_block);
        if (header)
            d_header = header;
        return header.has_value();
    };
    const std::function<bool(int)> may_go_on = [this](int rounds) {
        return rounds < d_max_rounds;
    };
    const section_reader::task job{
        part, d_demappers[d_tried], d_block.data(), is_right, may_go_on
    };
    if (!d_section.first_pass(job, d_chains))
        d_section.try_harder(job, d_chains);
}

} // namespace gr::gpsk
