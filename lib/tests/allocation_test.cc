// SPDX-License-Identifier: GPL-3.0-or-later
// The classes behind the blocks must not allocate once they are running.

#include "channel/fader.h"
#include "code/error_counter.h"
#include "tests/air.h"
#include "tests/fixtures.h"

namespace {
thread_local uint64_t allocations = 0;
} // namespace

// A sanitizer has its own, which must stay paired with its operator delete.
#ifndef __SANITIZE_ADDRESS__
void* operator new(size_t size)
{
    ++allocations;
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

namespace gr::gpsk {
namespace {

class steady_state : public testing::Test
{
protected:
    void SetUp() override
    {
        const uint64_t before = allocations;
        constellation::make("o:4");
        if (allocations == before)
            GTEST_SKIP() << "allocations are not counted under a sanitizer";
    }

    //! Those of the third and later of some runs.
    template <typename Job>
    static uint64_t allocations_of(Job job)
    {
        job();
        job();
        const uint64_t before = allocations;
        for (int run = 0; run < 10; ++run)
            job();
        return allocations - before;
    }
};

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
        fader channel({ 2, 2, 15, 0, 0.01 });
        feedback_decoder decoder(c, 2, 0.9);
        soft_detector soft(*c);
        error_counter errors(grouping{ c }, 50);
        streams sent(2, count * c->block_length());
        streams received(2, sent.length());
        std::vector<float> llrs(count * soft.bits());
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
        EXPECT_EQ(allocations_of(job), 0U) << spec;
    }
}

TEST_F(steady_state, of_the_modem_allocates_nothing)
{
    const auto c = constellation::make("v2:8")->definition();
    air link("v2:8", 10, { 2 });
    link.change([](int, int64_t i, sample x) { return x + air::tone(0.05, i); });
    link.add_noise(4.3); // so that some packets need feedback, and some fail
    receiver listener(c, { 2 }, [](const received_packet&) {});
    listener.set_reporting(true);
    transmitter sender(c, 2, 4, fec_mode::cc);
    streams burst(2, link.burst_length());
    const bytes payload(100);
    const auto job = [&] {
        sender.load(payload.data(), payload.size(), 1);
        sender.read(burst.data(), 0, link.burst_length());
        listener.push(link.received().data(), 0, 10 * link.burst_length());
    };
    EXPECT_EQ(allocations_of(job), 0U);
    EXPECT_GT(listener.counts().packets_ok, 0U);
    EXPECT_GT(listener.counts().crc_failures, 0U);
}

} // namespace
} // namespace gr::gpsk
