// SPDX-License-Identifier: GPL-3.0-or-later
#include "packet/tx/transmitter.h"

#include "spacetime/detect/received_chains.h"
#include "support/check.h"
#include "support/fixed_random.h"

#include <cmath>
#include <utility>

namespace gr::gpsk {

transmitter::transmitter(std::unique_ptr<modulator> waveform)
    : d_modulator(std::move(waveform))
{
    d_chain.reserve(longest_section().sent_bits());
}

void transmitter::check(const transmission_mode& mode) const
{
    const code& c = *mode.payload_code();
    if (c.block_length() < tx_antennas())
        refuse("{} takes at most {} transmit antennas, and there are {} (try a code with "
               "@4, or a product)",
               c.name,
               c.block_length(),
               tx_antennas());
}

//! A row of a unitary matrix may have all its power in one entry.
double transmitter::peak(const transmission_mode& mode) const
{
    const code& c = *mode.payload_code();
    return (c.sphere ? c.radii.back() : 1) *
           std::sqrt(static_cast<double>(c.block_length()) / tx_antennas());
}

double transmitter::mean_power(const transmission_mode& mode) const
{
    return d_modulator->mean_power(peak(mode));
}

int transmitter::slots_of(const transmission_mode& mode, int byte_count) const
{
    const auto slots = [&](const section& part, const grouping& groups) {
        return slots_for(part.codewords(groups),
                         d_modulator->chains(),
                         mode.payload_code()->block_length());
    };
    return slots(header_section(), mode.header_groups()) +
           slots(payload_section(mode.header_for(byte_count, 0)), mode.payload_groups());
}

int64_t transmitter::burst_length(const transmission_mode& mode, int byte_count) const
{
    return d_modulator->burst_length(slots_of(mode, byte_count));
}

int transmitter::encode(const std::shared_ptr<const code>& c,
                        const std::vector<int32_t>& indices,
                        int at)
{
    const std::shared_ptr<const code>& unitary = c->sphere ? c->sphere : c;
    const int points = unitary->size();
    stream_encoder& encoder = d_encoders.get(
        unitary.get(), [&] { return stream_encoder(unitary, tx_antennas()); });
    const size_t chains = d_modulator->chains();
    const auto steps = static_cast<int>(divide_up(indices.size(), chains));
    for (size_t chain = 0; chain < chains; ++chain) {
        d_chain.assign(steps, 0); // a chain that ends early is filled with codeword 0
        for (size_t i = chain, step = 0; i < indices.size(); i += chains)
            d_chain[step++] = c->sphere ? indices[i] % points : indices[i];
        sample* const* const out = d_modulator->chain(static_cast<int>(chain));
        encoder.reference(out, at);
        if (chains > 1) {
            // Were every reference I, they would all have their power in the same slots.
            const auto first = static_cast<int32_t>(
                scaled_below(golden_hash(static_cast<uint32_t>(chain + 1)), points));
            encoder.differential(&first, 1, out, at);
        }
        encoder.differential(d_chain.data(), steps, out, at + encoder.block_length());
        for (size_t i = chain, step = 0, shell = 0; c->sphere && step < d_chain.size();
             i += chains) {
            shell = (shell + (i < indices.size() ? indices[i] / points : 0)) %
                    c->radii.size();
            const int first = at + static_cast<int>(++step) * encoder.block_length();
            for (int m = 0; m < tx_antennas(); ++m)
                for (int t = first; t < first + encoder.block_length(); ++t)
                    out[m][t] *= static_cast<float>(c->radii[shell]);
        }
    }
    return at + (1 + steps) * encoder.block_length();
}

void transmitter::load(const transmission_mode& mode,
                       const uint8_t* payload,
                       int64_t byte_count,
                       int sequence)
{
    check(mode);
    const packet_header header = mode.header_for(byte_count, sequence);
    const std::shared_ptr<const code>& c = mode.payload_code();
    d_modulator->reserve(slots_of(mode, format::max_payload_bytes));
    d_modulator->start(slots_of(mode, header.length), peak(mode));
    const int at =
        encode(header_code(c->shape), d_framer.header_indices(mode, pack(header)), 0);
    encode(c, d_framer.payload_indices(mode, header, payload), at);
}

} // namespace gr::gpsk
