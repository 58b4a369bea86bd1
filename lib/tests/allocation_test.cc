// SPDX-License-Identifier: GPL-3.0-or-later
// The classes behind the blocks must not allocate once they are running.

#include "channel/fader.h"
#include "code/error_counter.h"
#include "code/lag_finder.h"
#include "spacetime/align/step_monitor.h"
#include "spacetime/soft/llr_decoder.h"
#include "tests/air.h"
#include "tests/fixtures.h"

#include <algorithm>
#include <cstdint>
#include <cstdlib>
#include <new>
#include <random>
#include <string>
#include <tuple>
#include <vector>

namespace {
thread_local uint64_t allocations = 0;
thread_local uint64_t allocated_bytes = 0;
} // namespace

// A sanitizer has its own, which must stay paired with its operator delete.
#ifndef __SANITIZE_ADDRESS__
void* operator new(size_t size)
{
    ++allocations;
    allocated_bytes += size;
    if (void* const memory = std::malloc(std::max<size_t>(size, 1)))
        return memory;
    throw std::bad_alloc();
}
[[gnu::noinline]] void operator delete(void* memory) noexcept { std::free(memory); }
[[gnu::noinline]] void operator delete(void* memory, size_t) noexcept
{
    std::free(memory);
}
#endif

// The linker sends volk::vector's calls here.
extern "C" void* __real_volk_malloc(size_t size, size_t alignment);
extern "C" [[gnu::visibility("default")]] void* __wrap_volk_malloc(size_t size,
                                                                   size_t alignment)
{
    ++allocations;
    allocated_bytes += size;
    return __real_volk_malloc(size, alignment);
}

namespace gr::gpsk {
namespace {

class steady_state : public testing::Test
{
protected:
    void SetUp() override
    {
        const uint64_t before = allocations;
        const std::string text(100, 'x');
        if (allocations == before)
            GTEST_SKIP() << "allocations are not counted under a sanitizer";
    }

    template <typename Job>
    static uint64_t allocations_in(Job job)
    {
        const uint64_t before = allocations;
        job();
        return allocations - before;
    }
};

TEST_F(steady_state, is_judged_by_a_count_that_sees_aligned_buffers_too)
{
    EXPECT_EQ(allocations_in([] { planes(1, 100); }), 1U);
}

TEST_F(steady_state, of_the_stream_classes_allocates_nothing)
{
    constexpr int count = 100;
    std::mt19937 random(18);
    for (const char* spec : { "dense:10", "v2:8@4", "v4:1", "o:1024" }) {
        const auto c = constellation::make(spec)->definition();
        const auto values = oracle::indices(256, 1000, random);
        const std::vector<uint8_t> data(values.begin(), values.end());
        bit_mapper mapper(grouping{ c });
        bit_demapper demapper(grouping{ c });
        stream_encoder encoder(c, 2);
        channel_settings settings{ 2, 2, 15, 0, 0.01, 1, 0, 0.5, 0.5, 1e-3, 0.1 };
        settings.paths = { { 0, 0 }, { 1.5, -3 } };
        fader channel(settings);
        feedback_decoder decoder(c, 2, 0.9);
        const soft_detector soft(c, soft_detector::purpose::exact_llrs);
        error_counter errors(grouping{ c }, 50);
        streams sent(2, count * c->block_length());
        streams received(2, sent.length());
        std::vector<float> llrs(count * soft.groups().bits());
        int32_t indices[count];
        int32_t decided[count];
        uint8_t restored[1000];
        const auto job = [&] {
            mapper.run(data.data(), 1000, indices, count, false);
            encoder.differential(indices, count, sent.data(), 0);
            channel.run(sent.data(), count * c->block_length(), received.data());
            soft.llrs(decoder.decide(received.data(), 0, count, decided),
                      count,
                      1,
                      llrs.data());
            demapper.run(decided, count, restored, 1000, false);
            errors.add(indices[0], decided[0]);
        };
        job(); // the first codeword fills tables
        for (int run = 0; run < 10; ++run)
            EXPECT_EQ(allocations_in(job), 0U) << spec;
    }
}

TEST_F(steady_state, of_keeping_in_step_and_of_grouped_llrs_allocates_nothing)
{
    constexpr int frame_len = 8;
    const auto c = constellation::make("v3:5")->definition();
    step_monitor monitor(c, 1, frame_len, step_monitor::duty::constant);
    llr_decoder soft(c, 1, 10, "gr-fec");
    lag_finder lags(100);
    fader noise({ 1, 1, 0 });
    const streams silence(1, c->block_length());
    streams heard(1, c->block_length());
    float llrs[64];
    const auto job = [&] {
        for (int k = 0; k < 100 * (frame_len + 1); ++k) {
            noise.run(silence.data(), c->block_length(), heard.data());
            monitor.add(heard.data(), 0, 1, k % (frame_len + 1));
            soft.decode(heard.data(), 0, 1, llrs);
            lags.add(k, k + 5);
        }
    };
    job(); // it fills tables
    EXPECT_EQ(allocations_in(job), 0U);
}

TEST_F(steady_state, of_the_modem_allocates_nothing_after_its_longest_packet)
{
    for (const auto& [spec, fec, bad_snr_db, waveform] :
         { std::tuple("v2:8", "cc", 3.0, "single-carrier"),
           { "v3:5", "cc5/6", 13.0, "ofdm" },
           { "v3:5", "none", 12.0, "single-carrier" } }) {
        const auto c = constellation::make(spec)->definition();
        const modem_settings modem{ 2, 0, 4, 0.05, waveform };
        receiver listener(
            modem.make_synchroniser(), { { c } }, { [](const received_packet&) {} });
        listener.set_reporting(true);
        const transmission_mode mode(c, fec_named(fec));
        transmitter sender = modem.make_transmitter(*c);
        const bytes payload(format::max_payload_bytes);
        streams burst(2, sender.burst_length(mode, format::max_payload_bytes));
        bool is_warm = false; // after the first packets, which fill tables and make room
        for (const int length : { format::max_payload_bytes, 40, 0, 1000 }) {
            for (const double snr_db : { 25.0, bad_snr_db - 2 }) {
                air link(spec, length < 1000 ? 10 : 1, modem, length, fec);
                link.change(
                    [](int, int64_t i, sample x) { return x + air::tone(0.05, i); });
                link.add_noise(snr_db);
                const uint64_t count = allocations_in([&] {
                    sender.load(mode, payload.data(), length, 1);
                    sender.read(burst.data(), 0, static_cast<int>(burst.length()));
                    listener.push(link.received().data(),
                                  0,
                                  static_cast<int>(link.received().length()));
                    listener.finish();
                });
                EXPECT_TRUE(!is_warm || count == 0)
                    << count << " in " << spec << ", " << length;
            }
            is_warm = true;
        }
        EXPECT_GE(listener.counts().packets_ok, 22U) << spec;
        EXPECT_GE(listener.counts().crc_failures, 2U) << spec;
    }
}

TEST_F(steady_state, is_reached_with_no_table_built_in_the_thread_that_pushes)
{
    air link("o:500", 1, { 2 }, 10, "cc1/2"); // its tables take 15 MB
    receiver listener(modem_settings{ 2 }.make_synchroniser(),
                      { {}, true, { default_max_rounds, 1 } },
                      { [](const received_packet&) {} });
    const uint64_t before = allocated_bytes;
    listener.push(link.received().data(), 0, link.burst_length());
    listener.finish();
    EXPECT_LT(allocated_bytes - before, 200000U);
    EXPECT_EQ(listener.counts().packets_ok, 1U);
}

TEST_F(steady_state, of_the_largest_fft_takes_memory_in_proportion_to_the_burst)
{
    const air link("gray:8", 1, { 8, 0, 4, 0.05, "ofdm:2048" }, 100, "cc3/4");
    const uint64_t before = allocated_bytes;
    EXPECT_EQ(link.receive().delivered, air::first(1));
    EXPECT_LT(allocated_bytes - before, 8 * 10000000U); // for each antenna
}

} // namespace
} // namespace gr::gpsk
