// SPDX-License-Identifier: GPL-3.0-or-later
#include "fec/encoder.h"

#include <gnuradio/fec/cc_encoder.h>

#include <algorithm>
#include <vector>

namespace gr::gpsk {

fec_encoder::fec_encoder(int most_bytes)
    : d_encoder(gr::fec::code::cc_encoder::make(8 * most_bytes,
                                                constraint_length,
                                                2,
                                                { generators[0], generators[1] },
                                                0,
                                                CC_TERMINATED)),
      d_interleaver(most_bytes),
      d_plain(8 * most_bytes),
      d_coded(mother_bits(most_bytes)),
      d_sent(d_coded.size())
{
}

const bytes&
fec_encoder::encode(const uint8_t* data, int byte_count, const fec_scheme& fec)
{
    d_plain.resize(8 * byte_count);
    for (int i = 0; i < 8 * byte_count; ++i)
        d_plain[i] = data[i / 8] >> (7 - i % 8) & 1;
    if (!fec.is_coded())
        return d_plain;
    d_encoder->set_frame_size(8 * byte_count);
    d_encoder->generic_work(d_plain.data(), d_coded.data());
    const std::vector<int32_t>& sources = d_interleaver.sources(fec, byte_count);
    d_sent.resize(sources.size());
    std::transform(sources.begin(),
                   sources.end(),
                   d_sent.begin(),
                   [coded = d_coded.data()](int32_t bit) { return coded[bit]; });
    return d_sent;
}

} // namespace gr::gpsk
