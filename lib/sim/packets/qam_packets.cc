// SPDX-License-Identifier: GPL-3.0-or-later
#include "fec/decoder.h"
#include "fec/encoder.h"
#include "packet/format/section.h"
#include "sim/qam_trials.h"
#include "support/check.h"
#include "waveform/choice.h"
#include <gnuradio/gpsk/qam_packets.h>

#include <algorithm>
#include <cstdint>
#include <random>
#include <vector>

namespace gr::gpsk {
namespace {

void refuse_what_needs_a_waveform(const packet_link& link)
{
    const auto refuse_if = [](bool is_asked, const char* what) {
        if (is_asked)
            refuse("QAM is simulated at symbol level, in a flat channel and in perfect "
                   "synchronisation, so it cannot have {} (leave that out)",
                   what);
    };
    const packet_link usual;
    refuse_if(static_cast<bool>(waveform_choice(link.waveform, link.sps).ofdm()), "OFDM");
    refuse_if(link.profile != usual.profile, "a profile");
    refuse_if(link.delay_spread != 0, "a delay spread");
    refuse_if(link.skew != 0 || link.rx_skew != 0, "a skew");
    refuse_if(link.carrier_offset != 0 && link.carrier_offset != usual.carrier_offset,
              "a carrier offset");
    refuse_if(link.clock_ppm != 0 && link.clock_ppm != usual.clock_ppm, "a clock offset");
}

//! The sizes of one packet.
struct qam_packet {
    qam_packet(const qam_codebook::sptr& code, const packet_link& link, int interval)
        : fec(fec_named(link.fec)),
          byte_count(
              in_range(
                  "payload_bytes", link.payload_bytes, 1, format::max_payload_bytes) +
              format::crc_bytes),
          label_bits(floor_log2(present(code)->size())),
          codewords(static_cast<int>(divide_up(fec.sent_bits(byte_count), label_bits))),
          pilots(checked_pilot_interval(interval) == 0
                     ? 0
                     : static_cast<int>(divide_up(codewords, interval)))
    {
    }

    const fec_scheme& fec;
    int byte_count; // with the CRC
    int label_bits;
    int codewords;
    int pilots; // blocks
};

sim_settings settings_of(const packet_link& link, const qam_packet& packet, int interval)
{
    sim_settings settings;
    settings.rx_antennas = link.rx_antennas;
    settings.tx_antennas = link.tx_antennas;
    settings.coherent = true;
    settings.k_factor = link.k_factor;
    settings.doppler = link.doppler;
    settings.frame_len = interval == 0 ? packet.codewords : packet.pilots * interval;
    settings.tx_correlation = link.tx_correlation;
    settings.rx_correlation = link.rx_correlation;
    settings.phase_noise = link.phase_noise;
    settings.pilot_interval = interval;
    const fader checks_its_settings(channel_of(settings, 1, 0, 1));
    return settings;
}

//! The last label is filled up with zeros.
void gather_labels(const bytes& bits, int label_bits, std::vector<int32_t>& labels)
{
    size_t next = 0;
    for (int32_t& label : labels) {
        label = 0;
        for (int bit = 0; bit < label_bits; ++bit, ++next)
            label = label << 1 | (next < bits.size() ? bits[next] : 0);
    }
}

} // namespace

int simulate_qam_packets(const qam_codebook::sptr& code,
                         const packet_link& link,
                         double snr_db,
                         int packets,
                         int pilot_interval)
{
    refuse_what_needs_a_waveform(link);
    const qam_packet packet(code, link, pilot_interval);
    const auto path =
        make_qam_link(code->order(), settings_of(link, packet, pilot_interval), snr_db);
    fec_encoder encoder(packet.byte_count);
    fec_decoder decoder;
    bytes sent(packet.byte_count);
    bytes decoded(packet.byte_count);
    std::vector<int32_t> labels(packet.codewords);
    std::vector<float> llrs(labels.size() * packet.label_bits);
    std::mt19937_64 random(link.seed);
    int delivered = 0;
    for (int number = 0; number < not_negative("packets", packets); ++number) {
        std::generate(
            sent.begin(), sent.end(), [&] { return static_cast<uint8_t>(random()); });
        gather_labels(encoder.encode(sent.data(), packet.byte_count, packet.fec),
                      packet.label_bits,
                      labels);
        path->send_softly(random(), labels.data(), packet.codewords, llrs.data());
        decoder.decode(llrs.data(), packet.byte_count, packet.fec, decoded.data());
        delivered += decoded == sent ? 1 : 0;
    }
    return delivered;
}

int qam_packet_slots(const qam_codebook::sptr& code,
                     const packet_link& link,
                     int pilot_interval)
{
    const qam_packet packet(code, link, pilot_interval);
    return (packet.codewords + packet.pilots) * alamouti_qam::slots;
}

} // namespace gr::gpsk
