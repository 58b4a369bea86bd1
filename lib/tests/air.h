// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// A stream of packets that a test can damage in any way before a receiver hears it.

#include "sim/packets/modem_settings.h"
#include "tests/oracle.h"

#include <algorithm>
#include <cmath>
#include <complex>
#include <cstdint>
#include <memory>
#include <numeric>
#include <random>
#include <string>
#include <vector>

namespace gr::gpsk {

class air
{
public:
    struct outcome {
        std::vector<int> delivered; //!< the sequence numbers, with the right payloads
        std::vector<received_packet> packets;
        packet_counts counts;
    };

    //! Back-to-back packets. The gain between antennas m and n has the phase m + 2n + mn.
    air(const std::string& spec,
        int packets,
        const modem_settings& settings,
        int payload_bytes = 100,
        const char* fec = "cc")
        : d_code(constellation::make(spec)->definition()),
          d_settings(settings),
          d_payload_bytes(payload_bytes),
          d_mode(d_code, fec_named(fec)),
          d_sender(settings.make_transmitter(*d_code)),
          d_sent(d_sender.tx_antennas(), packets * burst_length()),
          d_received(settings.rx_antennas, d_sent.length())
    {
        for (int sequence = 0; sequence < packets; ++sequence)
            send(sequence, payload(sequence));
        mix(unit_gain);
    }

    //! Sends other bytes in one packet, and undoes all damage.
    void replace(int sequence, const bytes& data)
    {
        send(sequence, data);
        mix(unit_gain);
    }

    int burst_length() const
    {
        return static_cast<int>(d_sender.burst_length(d_mode, d_payload_bytes));
    }
    double signal_level() const { return std::sqrt(d_sender.mean_power(d_mode)); }
    streams& received() { return d_received; }

    template <typename Gain>
    void mix(Gain gain)
    {
        change([&](int n, int64_t i, sample) {
            sample sum;
            for (int m = 0; m < d_sent.antennas(); ++m)
                sum += gain(m, n) * d_sent[m][i];
            return sum;
        });
    }

    //! Adds to each antenna's samples those of so long before, times a gain.
    void add_echo(int delay, sample gain)
    {
        for (int n = 0; n < d_received.antennas(); ++n)
            for (int64_t i = d_received.length() - 1; i >= delay; --i)
                d_received[n][i] += gain * d_received[n][i - delay];
    }

    //! Replaces each sample with f(antenna, offset, sample).
    template <typename Function>
    void change(Function f)
    {
        for (int n = 0; n < d_received.antennas(); ++n)
            for (int64_t i = 0; i < d_received.length(); ++i)
                d_received[n][i] = f(n, i, d_received[n][i]);
    }

    static sample tone(double frequency, int64_t i)
    {
        return sample(std::polar(1.0, two_pi * frequency * static_cast<double>(i)));
    }

    void shift(double carrier)
    {
        const int samples_per_symbol = d_settings.choice().samples_per_symbol();
        change([&](int, int64_t i, sample x) {
            return x * tone(carrier / samples_per_symbol, i);
        });
    }

    void add_noise(double snr_db)
    {
        std::mt19937 random(14);
        const double level =
            std::sqrt(d_sender.symbol_energy(d_mode)) * std::pow(10, -snr_db / 20);
        const streams noise =
            oracle::noise(d_received.antennas(), d_received.length(), level, random);
        change([&](int n, int64_t i, sample x) { return x + noise[n][i]; });
    }

    //! Pushes `step` samples at a time, and never tells the receiver that they have
    //! ended.
    outcome receive(int step = 5000, const std::string& spec = "") const
    {
        return receive(
            step,
            receiver_settings{
                { spec.empty() ? d_code : constellation::make(spec)->definition() } });
    }

    outcome receive(int step, const receiver_settings& codes) const
    {
        return receive(step, codes, { 0, d_received.length() });
    }

    //! The receiver's stream is only these samples.
    outcome receive_part(int64_t first, int count) const
    {
        return receive(count, { { d_code } }, { first, first + count });
    }

    outcome receive(int step, const receiver_settings& codes, sample_range part) const
    {
        outcome result;
        receiver listener(
            d_settings.make_synchroniser(), codes, { [&](const received_packet& packet) {
                if (packet.crc_ok)
                    result.delivered.push_back(packet.payload ==
                                                       payload(packet.header.sequence)
                                                   ? packet.header.sequence
                                                   : -1);
                result.packets.push_back(packet);
            } });
        for (int64_t at = part.first; at < part.end; at += step)
            listener.push(d_received.data(),
                          at,
                          static_cast<int>(std::min<int64_t>(step, part.end - at)));
        listener.drain();
        result.counts = listener.counts();
        return result;
    }

    static std::vector<int> first(int count)
    {
        std::vector<int> all(count);
        std::iota(all.begin(), all.end(), 0);
        return all;
    }

private:
    static sample unit_gain(int m, int n)
    {
        return std::polar(1.0F, static_cast<float>(m + 2 * n + m * n));
    }

    void send(int sequence, const bytes& data)
    {
        d_sender.load(d_mode, data.data(), d_payload_bytes, sequence);
        d_sender.read(
            d_sent.data(), int64_t{ sequence } * burst_length(), burst_length());
    }

    bytes payload(int sequence) const
    {
        std::mt19937 random(sequence);
        const auto values = oracle::indices(256, d_payload_bytes, random);
        return { values.begin(), values.end() };
    }

    std::shared_ptr<const code> d_code;
    modem_settings d_settings;
    int d_payload_bytes;
    transmission_mode d_mode;
    transmitter d_sender;
    streams d_sent;
    streams d_received;
};

} // namespace gr::gpsk
