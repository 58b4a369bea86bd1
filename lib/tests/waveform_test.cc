// SPDX-License-Identifier: GPL-3.0-or-later
// The packet layer on a waveform that has nothing of the single carrier: several chains,
// whose slots take turns as bare samples, each at a phase of its own.

#include "packet/rx/receiver.h"
#include "packet/tx/transmitter.h"
#include "support/phasors.h"
#include "tests/fixtures.h"
#include "tests/oracle.h"

#include <algorithm>
#include <any>
#include <cmath>
#include <cstdint>
#include <memory>
#include <optional>
#include <random>
#include <utility>
#include <vector>

namespace gr::gpsk {
namespace {

constexpr int bare_guard = 16;

class bare_modulator : public modulator
{
public:
    explicit bare_modulator(int chains) : d_slots(chains, 0) {}

    int antennas() const override { return 1; }
    int chains() const override { return d_slots.antennas(); }
    int64_t burst_length(int slots) const override { return int64_t{ slots } * chains(); }
    double mean_power(double) const override { return 1; }
    double samples_per_slot() const override { return 1; }
    void reserve(int) override {}
    void start(int slots, double) override { d_slots = streams(chains(), slots); }
    sample* const* chain(int number) override { return d_slots.data() + number; }
    int64_t remaining() const override { return d_slots.length() * chains(); }
    int read(sample* const* out, int64_t offset, int room) override
    {
        for (int i = 0; i < room; ++i)
            out[0][offset + i] = d_slots[i % chains()][i / chains()] *
                                 sample(phasor(0.3 * (i % chains())));
        return room;
    }

private:
    streams d_slots;
};

//! It knows that one burst starts at sample 0, in noise of unit variance.
class bare_receiver : public synchroniser, public demodulator
{
public:
    explicit bare_receiver(int chains) : d_slots(chains, most_slots()) {}

    int antennas() const override { return 1; }
    int chains() const override { return d_slots.antennas(); }
    int oversampling() const override { return 4; }
    int tile_length() const override { return 512; }
    int impulse_length() const override { return bare_guard; }
    int flush_length() const override { return 0; }
    void restart(int64_t) override {}
    bool hides_swapped_iq() const override { return false; }
    std::unique_ptr<demodulator> make_demodulator() const override
    {
        return std::make_unique<bare_receiver>(chains());
    }
    std::optional<sample_range> find(const history&) override
    {
        return std::exchange(d_preamble, std::nullopt);
    }
    demodulator* acquire(const history&, bool) override { return this; }

    sample_range preamble() const override { return {}; }
    bool is_certain() const override { return true; }
    bool has_echoes() const override { return false; }
    const burst_report& report() override { return d_report; }
    void rewind() override { d_position = 0; }
    int64_t position() const override { return d_position; }
    void save(std::any& bookmark) const override { bookmark = d_position; }
    void resume(const std::any& bookmark) override
    {
        d_position = std::any_cast<int64_t>(bookmark);
    }
    int most_slots() const final { return 8; }
    int64_t end_of(int slots) const override { return d_position + slots * chains(); }
    const streams& read(const history& samples, int slots) override
    {
        for (int i = 0; i < slots * chains(); ++i)
            d_slots[i % chains()][i / chains()] = *samples.at(0, d_position++);
        return d_slots;
    }

private:
    streams d_slots;
    std::optional<sample_range> d_preamble = sample_range{};
    burst_report d_report;
    int64_t d_position = 0;
};

//! Of 20 packets of 200 bytes.
int delivered_on(
    int chains, const char* spec, const char* fec, double snr_db, bool feedback)
{
    const auto c = constellation::make(spec)->definition();
    std::mt19937 random(50);
    const transmission_mode mode(c, fec_named(fec));
    transmitter sender(std::make_unique<bare_modulator>(chains));
    int delivered = 0;
    for (int sequence = 0; sequence < 20; ++sequence) {
        const auto values = oracle::indices(256, 200, random);
        const bytes payload(values.begin(), values.end());
        sender.load(mode, payload.data(), 200, sequence);
        const auto length = static_cast<int>(sender.remaining());
        streams sent(1, length);
        sender.read(sent.data(), 0, length);
        streams heard = oracle::noise(1, length + bare_guard, 1, random);
        for (int i = 0; i < length; ++i)
            heard[0][i] += static_cast<float>(std::pow(10, snr_db / 20)) * sent[0][i];
        receiver listener(std::make_unique<bare_receiver>(chains),
                          { { c }, false, { feedback ? default_max_rounds : 0 } },
                          { [&](const received_packet& packet) {
                              delivered +=
                                  packet.crc_ok && packet.payload == payload ? 1 : 0;
                          } });
        listener.push(heard.data(), 0, length + bare_guard);
        listener
            .finish(); // its references make lines, for which a stream's start is held
    }
    return delivered;
}

TEST(packet_layer, carries_every_design_on_any_number_of_chains)
{
    for (const int chains : { 3, 52 })
        for (const char* spec : { "v2:8", "v3:5@4", "v4:2" })
            EXPECT_EQ(delivered_on(chains, spec, "cc", 30, false), 20)
                << spec << ", " << chains;
}

TEST(packet_layer, iterates_along_many_short_chains)
{
    for (const int chains : { 52, 160 })
        EXPECT_GE(delivered_on(chains, "gray:6", "cc2/3", 9, true),
                  delivered_on(chains, "gray:6", "cc2/3", 9, false) +
                      (chains > 100 ? 5 : 10));
}

TEST(packet_layer, gains_from_feedback_along_each_chain)
{
    for (const auto& [fec, snr_db] :
         { std::pair("cc", 8.8), { "cc3/4", 11.0 }, { "none", 16.0 } })
        EXPECT_GE(delivered_on(5, "v2:8", fec, snr_db, true),
                  delivered_on(5, "v2:8", fec, snr_db, false) + 6)
            << fec;
}

} // namespace
} // namespace gr::gpsk
