// SPDX-License-Identifier: GPL-3.0-or-later
#include "packet/rx/header_reader.h"

namespace gr::gpsk {

header_reader::header_reader(const synchroniser& waveform, design likely, int max_rounds)
    : d_section(waveform, format::header_bytes, max_rounds)
{
    const auto add = [&](design shape) {
        d_section.reserve(
            d_demappers.emplace_back(header_code(shape), waveform.antennas()));
    };
    add(likely);
    for (const design other : all_designs)
        if (other != likely)
            add(other);
}

void header_reader::start(demodulator& source)
{
    d_source = &source;
    d_tried = 0;
    d_header.reset();
    d_section.start(source, shape());
}

bool header_reader::read(const history& samples)
{
    while (d_section.collect(
        header_section(), d_demappers[d_tried], samples, samples.end())) {
        d_section.decode(header_section(), d_demappers[d_tried], d_block.data(), [this] {
            const std::optional<packet_header> header = unpack(d_block);
            if (header)
                d_header = header;
            return header.has_value();
        });
        // Read in the wrong design, about one header in 7,000 passes the CRC in some
        // round. Nearly all of those have no known version, so that ends no search.
        if ((d_header && d_header->fec) || d_tried + 1 == d_demappers.size())
            return true;
        ++d_tried;
        d_source->rewind();
        d_section.start(*d_source, shape());
    }
    return false;
}

} // namespace gr::gpsk
