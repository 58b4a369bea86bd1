// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/fader.h"
#include "code/code_of.h"
#include "sim/packets/modem_settings.h"
#include "sim/packets/packet_channel.h"
#include "support/check.h"
#include "waveform/single_carrier/preamble_synchroniser.h"
#include "waveform/single_carrier/pulse.h"

#include <algorithm>
#include <cstdint>
#include <memory>
#include <random>
#include <utility>

namespace gr::gpsk {

packet_counts simulate_packets(const constellation::sptr& constellation,
                               const packet_link& link,
                               double snr_db,
                               int packets)
{
    const std::shared_ptr<const code>& c = packet_code_of(constellation);
    const modem_settings modem{
        link.rx_antennas, link.tx_antennas, link.sps, link.carrier_offset, link.waveform
    };
    const transmission_mode mode(c, fec_named(link.fec));
    transmitter sender = modem.make_transmitter(*c);
    packet_channel channel(
        link, sender.tx_antennas(), snr_db, sender.symbol_energy(mode));
    auto waveform = modem.make_synchroniser();
    auto* const told = link.perfect_sync
                           ? dynamic_cast<preamble_synchroniser*>(waveform.get())
                           : nullptr;
    if (link.perfect_sync && !told)
        refuse("perfect_sync is only for the single carrier");
    receiver listener(std::move(waveform),
                      { { c }, false, { link.feedback ? link.max_rounds : 0 } },
                      { [](const received_packet&) {} });

    streams burst(sender.tx_antennas(), sender.burst_length(mode, link.payload_bytes));
    bytes payload(link.payload_bytes);
    std::mt19937_64 random(link.seed);
    int64_t offset = 0;
    for (int sequence = 0; sequence < not_negative("packets", packets); ++sequence) {
        std::generate(payload.begin(), payload.end(), [&] {
            return static_cast<uint8_t>(random());
        });
        sender.load(mode, payload.data(), link.payload_bytes, sequence);
        sender.read(burst.data(), 0, static_cast<int>(burst.length()));
        packet_channel::arrival arrived = channel.pass(burst);
        const double first_symbol =
            arrived.start + format::pulse_reach * link.sps * (1 + arrived.clock_offset);
        if (told)
            told->assume({ instant{ offset, 0 } + first_symbol,
                           arrived.carrier_offset,
                           arrived.clock_offset });
        listener.push(
            arrived.samples.data(), 0, static_cast<int>(arrived.samples.length()));
        offset += arrived.samples.length();
    }
    listener.finish();
    return listener.counts();
}

} // namespace gr::gpsk
