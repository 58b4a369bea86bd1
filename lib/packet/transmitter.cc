// SPDX-License-Identifier: GPL-3.0-or-later
#include "packet/transmitter.h"

#include "spacetime/received_chains.h"

#include <cmath>
#include <utility>

namespace gr::gpsk {

transmitter::transmitter(std::unique_ptr<modulator> waveform,
                         const transmission_mode& mode)
    : d_modulator(std::move(waveform)),
      d_mode(mode),
      d_header_encoder(header_code(mode.payload_code()->shape), tx_antennas()),
      d_encoder(mode.payload_code(), tx_antennas())
{
    const int most_slots = slots_of(format::max_payload_bytes);
    d_modulator->reserve(most_slots);
    d_chain.reserve(most_slots / d_encoder.block_length());
}

//! A row of a unitary matrix may have all its power in one entry.
double transmitter::peak() const
{
    return std::sqrt(static_cast<double>(d_encoder.block_length()) / tx_antennas());
}

double transmitter::mean_power() const { return d_modulator->mean_power(peak()); }

int transmitter::slots_of(int byte_count) const
{
    const auto slots = [this](const section& part, const grouping& groups) {
        return slots_for(
            part.codewords(groups), d_modulator->chains(), d_encoder.block_length());
    };
    return slots(header_section(), d_mode.header_groups()) +
           slots(payload_section(d_mode.header_for(byte_count, 0)),
                 d_mode.payload_groups());
}

int64_t transmitter::burst_length(int byte_count) const
{
    return d_modulator->burst_length(slots_of(byte_count));
}

int transmitter::encode(stream_encoder& encoder,
                        const std::vector<int32_t>& indices,
                        int at)
{
    const size_t chains = d_modulator->chains();
    const auto steps = static_cast<int>(divide_up(indices.size(), chains));
    for (size_t chain = 0; chain < chains; ++chain) {
        d_chain.assign(steps, 0); // a chain that ends early is filled with codeword 0
        for (size_t i = chain, step = 0; i < indices.size(); i += chains)
            d_chain[step++] = indices[i];
        sample* const* const out = d_modulator->chain(static_cast<int>(chain));
        encoder.reference(out, at);
        encoder.differential(d_chain.data(), steps, out, at + encoder.block_length());
    }
    return at + (1 + steps) * encoder.block_length();
}

void transmitter::load(const uint8_t* payload, int64_t byte_count, int sequence)
{
    const packet_header header = d_mode.header_for(byte_count, sequence);
    d_modulator->start(slots_of(header.length), peak());
    const int at =
        encode(d_header_encoder, d_framer.header_indices(d_mode, pack(header)), 0);
    encode(d_encoder, d_framer.payload_indices(d_mode, header, payload), at);
}

} // namespace gr::gpsk
