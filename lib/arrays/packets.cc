// SPDX-License-Identifier: GPL-3.0-or-later
#include "arrays/arrays.h"
#include "packet/rx/receiver.h"
#include "packet/tx/transmitter.h"
#include "support/check.h"
#include "waveform/choice.h"

#include <cstdint>
#include <string>
#include <vector>

namespace gr::gpsk::arrays {
namespace {

packet copy_of(const received_packet& p)
{
    return { { p.payload.begin(), p.payload.end() },
             p.header.sequence,
             p.payload_code->name,
             std::string(p.header.fec->name),
             p.rounds,
             p.burst.sample_offset,
             p.burst.carrier_offset,
             p.burst.delay_spread,
             p.burst.snr_db,
             p.burst.subcarrier_snr_db };
}

} // namespace

streams encode_packets(const constellation& code,
                       const std::vector<std::string>& payloads,
                       int tx_antennas,
                       int sps,
                       const std::string& fec,
                       const std::string& waveform,
                       int gap,
                       int sequence)
{
    not_negative("gap", gap);
    in_range<int>("sequence", sequence, 0, format::sequence_modulus - 1);
    transmitter sender(
        waveform_choice(waveform, sps).make_modulator(tx_antennas, code.block_length()));
    const transmission_mode mode(code.definition(), fec_named(fec));
    int64_t length = 0;
    for (size_t i = 0; i < payloads.size(); ++i) {
        if (payloads[i].size() > format::max_payload_bytes)
            refuse("payloads[{}] has {} bytes: a packet holds at most {}",
                   i,
                   payloads[i].size(),
                   format::max_payload_bytes);
        length += sender.burst_length(mode, static_cast<int>(payloads[i].size())) + gap;
    }
    streams out(sender.tx_antennas(), length);
    int64_t at = 0;
    for (const std::string& payload : payloads) {
        sender.load(mode,
                    reinterpret_cast<const uint8_t*>(payload.data()),
                    static_cast<int64_t>(payload.size()),
                    sequence);
        while (sender.remaining() > 0)
            at += sender.read(out.data(), at, longest_piece);
        at += gap;
        sequence = (sequence + 1) % format::sequence_modulus;
    }
    return out;
}

reception decode_packets(const constellation::sptr& code,
                         samples_view in,
                         int tx_antennas,
                         int sps,
                         double max_carrier_offset,
                         int max_rounds,
                         const std::vector<constellation::sptr>& known_codes,
                         const std::string& waveform,
                         int workers)
{
    receiver_settings settings =
        receiver_settings_for(code, known_codes, tx_antennas, max_rounds);
    settings.decoding.workers = workers;
    reception result;
    receiver listener(waveform_choice(waveform, sps)
                          .make_synchroniser(checked_rx_antennas(in.antennas),
                                             tx_antennas,
                                             max_carrier_offset),
                      settings,
                      { [&](const received_packet& p) {
                          if (p.crc_ok)
                              result.packets.push_back(copy_of(p));
                      } });
    const std::vector<const sample*> starts = in.from(0);
    for (int64_t at = 0; at < in.length; at += longest_piece)
        listener.push(starts.data(), at, piece_of(in.length - at));
    listener.finish();
    result.counts = listener.counts();
    return result;
}

} // namespace gr::gpsk::arrays
