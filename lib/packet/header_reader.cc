// SPDX-License-Identifier: GPL-3.0-or-later
#include "packet/header_reader.h"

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
    d_section.start(source, shape());
}

bool header_reader::read(const history& samples)
{
    while (d_section.collect(
        header_section(), d_demappers[d_tried], samples, samples.end())) {
        d_section.decode(header_section(), d_demappers[d_tried], d_block.data(), [this] {
            d_header = unpack(d_block);
            return d_header.has_value();
        });
        if (d_header || d_tried + 1 == d_demappers.size())
            return true;
        ++d_tried;
        d_source->rewind();
        d_section.start(*d_source, shape());
    }
    return false;
}

} // namespace gr::gpsk
