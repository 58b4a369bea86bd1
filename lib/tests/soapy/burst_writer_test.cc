// SPDX-License-Identifier: GPL-3.0-or-later
#include "radio/soapy/burst_writer.h"

#include <gmock/gmock.h>

#include <algorithm>
#include <chrono>
#include <cstddef>
#include <cstdint>
#include <deque>
#include <limits>
#include <optional>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

namespace gr::gpsk {
namespace {

using namespace std::chrono_literals;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::ThrowsMessage;

constexpr int timed = SOAPY_SDR_HAS_TIME;
constexpr int last = SOAPY_SDR_END_BURST;

//! A plain object, which SoapySDR never loads: it answers each write from a script.
struct scripted_device : SoapySDR::Device {
    std::string getDriverKey() const override { return driver; }
    std::string getHardwareKey() const override { return driver; }
    bool hasHardwareTime(const std::string&) const override { return has_time; }
    long long getHardwareTime(const std::string&) const override
    {
        return std::exchange(now, now + tick);
    }
    size_t getStreamMTU(SoapySDR::Stream*) const override { return 100; }
    SoapySDR::Stream* setupStream(int,
                                  const std::string&,
                                  const std::vector<size_t>&,
                                  const SoapySDR::Kwargs& args) override
    {
        if (needed_args && args != *needed_args)
            throw std::runtime_error("setupStream() failed");
        return nullptr;
    }
    int activateStream(SoapySDR::Stream*, int, long long, size_t) override { return 0; }

    int writeStream(SoapySDR::Stream*,
                    const void* const* buffers,
                    size_t count,
                    int& given_flags,
                    long long time,
                    long) override
    {
        const int taken = std::min(next(answers, usual), static_cast<int>(count));
        flags.push_back(given_flags);
        offers.push_back(static_cast<int>(count));
        if (taken > 0 && (given_flags & timed) != 0)
            starts.push_back(time);
        for (int channel = 0; channel < channels && taken > 0; ++channel) {
            const auto* const first = static_cast<const sample*>(buffers[channel]);
            sent[channel].insert(sent[channel].end(), first, first + taken);
        }
        return taken;
    }

    int readStreamStatus(SoapySDR::Stream*, size_t&, int&, long long&, long) override
    {
        return next(reports, SOAPY_SDR_TIMEOUT);
    }

    static int next(std::deque<int>& script, int otherwise)
    {
        if (script.empty())
            return otherwise;
        const int value = script.front();
        script.pop_front();
        return value;
    }

    std::string driver;
    std::optional<SoapySDR::Kwargs> needed_args;
    bool has_time = true;
    mutable long long now = 1'000'000'000;
    long long tick = 0;
    int channels = 2;
    int usual = 100;
    std::deque<int> answers, reports;
    std::vector<int> flags, offers;
    std::vector<long long> starts;
    std::vector<sample> sent[2];
};

struct BurstWriter : testing::Test {
    BurstWriter()
    {
        for (int i = 1; i <= 250; ++i) {
            data[0].emplace_back(i, 0);
            data[1].emplace_back(0, -i);
        }
    }

    burst_writer make(double timeout = 60)
    {
        std::vector<size_t> channels{ 0, 1 };
        channels.resize(device.channels);
        return { device, { channels, 1e6, lead, timeout }, counts };
    }

    void write(burst_writer& writer, int count)
    {
        const sample* const in[] = { data[0].data(), data[1].data() };
        for (int at = 0; at < count;)
            at += writer.write(in, at, count - at);
    }

    void send(burst_writer& writer, std::optional<std::chrono::nanoseconds> time = {})
    {
        writer.begin(250, time);
        write(writer, 250);
    }

    //! How many samples were sent from the first of a burst to the last.
    std::ptrdiff_t air_used() const
    {
        const std::vector<sample>& sent = device.sent[0];
        const auto is_signal = [](sample value) { return value != sample{}; };
        return std::find_if(sent.rbegin(), sent.rend(), is_signal).base() -
               std::find_if(sent.begin(), sent.end(), is_signal);
    }

    double lead = 0.05;
    scripted_device device;
    writer_counts counts;
    std::vector<sample> data[2];
};

TEST_F(BurstWriter, PartialWritesAndTimeoutsLoseNoSampleAndNoFlag)
{
    device.answers = { SOAPY_SDR_TIMEOUT, 0, 7, 100, 100, 40, SOAPY_SDR_TIMEOUT, 3 };
    burst_writer writer = make();
    send(writer);
    EXPECT_THAT(device.flags, ElementsAre(timed, timed, timed, 0, 0, last, last, last));
    EXPECT_EQ(device.sent[0], data[0]);
    EXPECT_EQ(device.sent[1], data[1]);
    EXPECT_EQ(counts.bursts, 1);
}

TEST_F(BurstWriter, ABurstFollowsTheLastOrLeadsTheClockOrKeepsItsOwnTime)
{
    burst_writer writer = make();
    send(writer);
    device.now += 30'000'000;
    send(writer); // 250 us of samples and a ninth of that later
    device.now = 2'000'000'000;
    send(writer);
    send(writer, 7s);
    EXPECT_THAT(device.starts,
                ElementsAre(1'050'000'000, 1'050'277'000, 2'050'000'000, 7'000'000'000));
}

TEST_F(BurstWriter, WithoutAClockAQueueIsOneTrainBetweenZeros)
{
    device.has_time = false;
    lead = 150e-6;
    burst_writer writer = make();
    EXPECT_FALSE(writer.flush_due());
    send(writer, 7s);
    send(writer);
    EXPECT_TRUE(writer.flush_due());
    EXPECT_TRUE(counts.needs_flush);
    writer.flush();
    EXPECT_FALSE(counts.needs_flush);

    // The lead and the end are rounded up to buffers of 100, and no write spans two.
    EXPECT_THAT(device.offers, ElementsAre(100, 100, 100, 100, 50, 50, 100, 100, 100));
    EXPECT_THAT(device.flags, ElementsAre(0, 0, 0, 0, 0, 0, 0, 0, last));
    std::vector<sample> expected(800);
    std::copy(data[1].begin(), data[1].end(), expected.begin() + 200);
    std::copy(data[1].begin(), data[1].end(), expected.begin() + 450);
    EXPECT_EQ(device.sent[1], expected);
}

TEST_F(BurstWriter, AQueueLeavesNoGapOnADriverThatPadsOrIgnoresABurstsEnd)
{
    for (const char* driver : { "HackRF", "bladeRF", "LimeSDR-Mini", "PlutoSDR" }) {
        device = {};
        device.driver = driver;
        burst_writer writer = make();
        for (int i = 0; i < 40; ++i)
            send(writer);
        EXPECT_EQ(air_used(), 40 * 250) << driver;
        EXPECT_THAT(device.flags, testing::Each(0)) << driver;
    }
}

TEST_F(BurstWriter, ABurstInATrainIsNotFlushedBeforeItsEnd)
{
    device.has_time = false;
    burst_writer writer = make();
    writer.begin(250);
    write(writer, 50);
    EXPECT_FALSE(writer.flush_due());
}

TEST_F(BurstWriter, OnlyAnUnderflowWithinATrainCounts)
{
    device.has_time = false;
    burst_writer writer = make();
    device.reports = { SOAPY_SDR_UNDERFLOW };
    send(writer);
    EXPECT_EQ(counts.underflows, 0);
    device.reports = { SOAPY_SDR_UNDERFLOW };
    send(writer);
    writer.flush();
    device.reports = { SOAPY_SDR_UNDERFLOW };
    send(writer);
    EXPECT_EQ(counts.underflows, 1);
}

TEST_F(BurstWriter, ABladeRfKeepsABurstsOwnTimeOnOneChannelOrSendsItLater)
{
    device.driver = "bladeRF";
    device.channels = 1;
    burst_writer writer = make();
    send(writer, 2s);
    writer.begin(250, 2001ms);
    EXPECT_EQ(device.flags.back(), last);
    device.answers = { SOAPY_SDR_TIME_ERROR };
    write(writer, 250);
    EXPECT_THAT(device.starts, ElementsAre(2'000'000'000));
    EXPECT_EQ(device.sent[0].front(), data[0].front());
    EXPECT_EQ(counts.late_bursts, 1);
    EXPECT_EQ(counts.bursts, 2);
}

TEST_F(BurstWriter, ABladeRfTakesTheTimestampsThatItsReceiverHas)
{
    for (const int channels : { 1, 2 }) {
        device = {};
        device.driver = "bladeRF";
        device.channels = channels;
        device.needed_args.emplace()["meta"] = channels == 1 ? "normal" : "meta";
        burst_writer writer = make();
        send(writer, 2s);
        EXPECT_THAT(device.starts, testing::IsEmpty());
        EXPECT_EQ(device.sent[0].back(), data[0].back());
    }
}

TEST_F(BurstWriter, AWriteThatABladeRfMayHaveKeptInPartIsNotRepeated)
{
    device.driver = "bladeRF";
    device.answers = { SOAPY_SDR_TIMEOUT };
    burst_writer writer = make();
    EXPECT_THAT([&] { send(writer); },
                ThrowsMessage<std::runtime_error>(HasSubstr("TIMEOUT")));
}

TEST_F(BurstWriter, ADriverWithADeepBufferGetsOnlyAShortQueue)
{
    burst_writer writer = make();
    send(writer, 1349ms); // twice the lead and 0.25 s ahead, less 1 ms
    for (int i = 0; i < 3; ++i)
        send(writer);
    const sample* const in[] = { data[0].data(), data[1].data() };
    writer.begin(250);
    EXPECT_EQ(writer.write(in, 0, 100), 0);
    device.now += 1'000'000;
    EXPECT_EQ(writer.write(in, 0, 100), 100);
}

TEST_F(BurstWriter, FinishingFailsIfABurstCannotHaveBeenSent)
{
    burst_writer writer = make(0.01);
    send(writer);
    EXPECT_THAT([&] { writer.finish(); },
                ThrowsMessage<std::runtime_error>(HasSubstr("clock stood still")));
    send(writer, 1h);
    EXPECT_THAT([&] { writer.finish(); },
                ThrowsMessage<std::runtime_error>(HasSubstr("was not sent")));
}

TEST_F(BurstWriter, ABurstThatIsRefusedAsLateIsCountedOnceAndGoesLater)
{
    device.answers = { SOAPY_SDR_TIME_ERROR, SOAPY_SDR_TIME_ERROR };
    burst_writer writer = make();
    send(writer);
    EXPECT_EQ(counts.late_bursts, 1);
    EXPECT_THAT(device.starts, ElementsAre(1'100'000'000)); // twice the lead
    EXPECT_EQ(device.sent[1], data[1]);
}

TEST_F(BurstWriter, ABurstWhoseOwnTimeHasPassedGoesBehindTheQueueOrAtTheSameLead)
{
    burst_writer writer = make();
    for (int i = 0; i < 2; ++i) {
        device.answers = { SOAPY_SDR_TIME_ERROR };
        send(writer, 1ms);
    }
    EXPECT_THAT(device.starts, ElementsAre(1'050'000'000, 1'050'277'000));
}

TEST_F(BurstWriter, ALateReportDoublesTheLead)
{
    device.reports = { SOAPY_SDR_TIME_ERROR };
    burst_writer writer = make();
    send(writer);
    send(writer);
    EXPECT_THAT(device.starts, ElementsAre(1'050'000'000, 1'100'000'000));
}

TEST_F(BurstWriter, ABurstThatIsCutShortKeepsOnlyTheAirThatItUsed)
{
    burst_writer writer = make();
    writer.begin(std::numeric_limits<int64_t>::max());
    write(writer, 50);
    send(writer); // 50 samples, the zero that ends them and the least gap later
    EXPECT_THAT(device.starts, ElementsAre(1'050'000'000, 1'050'061'000));
}

TEST_F(BurstWriter, MishapsAreCountedFromWritesAndFromReports)
{
    device.answers = { 100, SOAPY_SDR_UNDERFLOW };
    device.reports = {
        SOAPY_SDR_UNDERFLOW, 0, SOAPY_SDR_TIME_ERROR, SOAPY_SDR_UNDERFLOW
    };
    burst_writer writer = make();
    send(writer);
    EXPECT_EQ(counts.underflows, 3);
    EXPECT_EQ(counts.late_bursts, 1);
    EXPECT_EQ(device.sent[0], data[0]);
}

TEST_F(BurstWriter, FinishingEndsAnOpenBurstAndWaitsUntilItIsSent)
{
    burst_writer writer = make();
    writer.begin(250);
    write(writer, 50);
    device.tick = 10'000'000;
    writer.finish();
    EXPECT_THAT(device.flags, ElementsAre(timed, last));
    EXPECT_EQ(device.sent[1].back(), sample{});
    EXPECT_GT(device.now - device.tick, 1'050'051'000);
    EXPECT_EQ(counts.bursts, 0);
}

TEST_F(BurstWriter, AStallAndADriversErrorAreReported)
{
    burst_writer writer = make(0.01);
    device.usual = SOAPY_SDR_TIMEOUT;
    EXPECT_THAT([&] { send(writer); },
                ThrowsMessage<std::runtime_error>(HasSubstr("stalled")));
    device.usual = SOAPY_SDR_STREAM_ERROR;
    EXPECT_THAT([&] { send(writer); },
                ThrowsMessage<std::runtime_error>(HasSubstr("STREAM_ERROR")));
}

} // namespace
} // namespace gr::gpsk
