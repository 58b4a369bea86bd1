// SPDX-License-Identifier: GPL-3.0-or-later
#include "fuzz/link.h"

#include "code/spec.h"
#include "support/check.h"

#include <algorithm>
#include <cmath>
#include <complex>
#include <cstdint>
#include <functional>

namespace gr::gpsk::fuzz {
namespace {

//! Every design, each search, and soft decisions by Gray labels, by table and not at all.
std::shared_ptr<const code> choose_code(choices& choose, bool any_burst)
{
    const auto make = [](const char* spec) {
        return std::make_shared<const code>(parse_spec(spec));
    };
    static const std::shared_ptr<const code> codes[] = {
        make("o:4"),    make("o:2"),       make("v2:8"),     make("v3:5"),
        make("v3:12"),  make("dense:6"),   make("v1:6@4"),   make("v2:8@4"),
        make("v4:1"),   make("v4:2"),      make("o:4+v3:2"), make("o:4+v2:4"),
        make("gray:7"), make("dense:9@8"),
    };
    static const std::shared_ptr<const code> shells[] = { make("shell:9"),
                                                          make("shell:13"),
                                                          make("shell:16") };
    return any_burst && choose.between(0, 3) == 3 ? choose.one_of(shells)
                                                  : choose.one_of(codes);
}

modem_settings choose_settings(choices& choose, const code& c, bool any_burst)
{
    // The costly settings are rare, for more runs in a second.
    const auto is_rare = [&] { return choose.between(0, 31) == 21; };
    modem_settings settings;
    settings.rx_antennas = choose.between(1, is_rare() ? max_rx_antennas : 2);
    settings.tx_antennas = choose.between(0, c.block_length());
    settings.sps = choose.between(2, is_rare() ? 16 : 4);
    settings.max_carrier_offset = is_rare() ? choose.between(0, 32) / 100.0 : 0.05;
    if (any_burst && choose.flag())
        settings.waveform =
            is_rare() ? choose.one_of({ "ofdm:32:1", "ofdm:32:16", "ofdm:256:13" })
                      : "ofdm";
    return settings;
}

} // namespace

link::link(choices& choose, bool any_burst)
    : d_code(choose_code(choose, any_burst)),
      d_settings(choose_settings(choose, *d_code, any_burst)),
      d_mode(d_code,
             fec_schemes()[choose.between(d_code->sphere ? 1 : 0,
                                          fec_schemes().size() - 1)]),
      d_follows(choose.flag()),
      d_transmitter(d_settings.make_transmitter(*d_code)),
      d_receiver(d_settings.make_synchroniser(),
                 { { d_code },
                   d_follows,
                   { choose.one_of({ 0, 3 }), choose.one_of({ 0, 0, 0, 2 }) } },
                 { [this](const received_packet& packet) { check(packet); } })
{
    d_receiver.set_reporting(choose.flag());
}

bytes link::payload(int length, int sequence)
{
    bytes data(length);
    for (int i = 0; i < length; ++i)
        data[i] = static_cast<uint8_t>(sequence + 37 * i);
    return data;
}

link::signal link::burst(int length, int sequence)
{
    d_transmitter.load(d_mode, payload(length, sequence).data(), length, sequence);
    streams sent(d_transmitter.tx_antennas(), d_transmitter.remaining());
    d_transmitter.read(sent.data(), 0, static_cast<int>(sent.length()));
    signal sum(sent.length());
    for (int m = 0; m < sent.antennas(); ++m)
        std::transform(sum.begin(), sum.end(), sent[m], sum.begin(), std::plus<>());
    return sum;
}

void link::push(const signal& heard, int step)
{
    push(std::vector<signal>(d_settings.rx_antennas, heard), step);
}

void link::push(const std::vector<signal>& heard, int step)
{
    std::vector<const sample*> in(heard.size());
    for (size_t n = 0; n < heard.size(); ++n)
        in[n] = heard[n].data();
    const int length = static_cast<int>(heard[0].size());
    for (int at = 0; at < length; at += step)
        d_receiver.push(in.data(), at, std::min(step, length - at));
    d_receiver.drain();
}

bool link::carries_a_packet()
{
    constexpr int sequence = 0xabcdef;
    d_last_sequence = -1;
    push(burst(4, sequence), INT32_MAX / 2);
    return d_last_sequence == sequence;
}

void link::check(const received_packet& packet)
{
    require(packet.header.length <= format::max_payload_bytes &&
                static_cast<int>(packet.payload.size()) == packet.header.length,
            "a payload has the length in its header");
    require(std::isfinite(packet.burst.carrier_offset), "the carrier offset is finite");
    for (const float snr_db : packet.burst.snr_db)
        require(std::isfinite(snr_db), "the SNR is finite");
    require(std::isfinite(packet.burst.delay_spread), "the delay spread is finite");
    for (const float snr_db : packet.burst.subcarrier_snr_db)
        require(std::isfinite(snr_db), "a subcarrier's SNR is finite");
    for (const sample u : packet.statistics)
        require(std::norm(u) < 1.1F, "the statistics for display have unit length");
    for (const int32_t index : packet.decisions)
        require(index >= 0 && index < packet.payload_code->size(),
                "a decision is a codeword");
    if (!packet.crc_ok)
        return;
    require(packet.payload == payload(packet.header.length, packet.header.sequence),
            "a delivered payload is the one that was sent");
    d_last_sequence = packet.header.sequence;
}

} // namespace gr::gpsk::fuzz
