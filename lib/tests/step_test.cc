// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/fader.h"
#include "code/spec.h"
#include "spacetime/align/step_monitor.h"
#include "spacetime/encode/stream_encoder.h"
#include "support/streams.h"
#include "tests/fixtures.h"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <memory>
#include <random>
#include <utility>
#include <vector>

namespace gr::gpsk {
namespace {

struct monitored_link {
    const char* spec;
    int frame_len = 0;
    channel_settings channel{ 2, 1, 25, 0, 1e-4, 0, 1 };
    int blocks = 3000;
    int data_period = 1 << 30;
    bool differential = true;
    step_monitor::duty duty = step_monitor::duty::constant;
    std::shared_ptr<const code> c = std::make_shared<const code>(parse_spec(spec));

    streams received() const
    {
        const int length = c->block_length();
        streams sent(channel.tx_antennas, blocks * length);
        stream_encoder encoder(c, channel.tx_antennas);
        std::mt19937 random;
        for (int k = 0; k < blocks; ++k) {
            if (k % data_period == 0)
                random.seed(channel.seed);
            const auto index = static_cast<int32_t>(random() % c->size());
            if (!differential)
                encoder.plain(&index, 1, sent.data(), k * length);
            else if (place_of(k) == 0)
                encoder.reference(sent.data(), k * length);
            else
                encoder.differential(&index, 1, sent.data(), k * length);
        }
        streams heard(channel.rx_antennas, sent.length());
        fader(channel).run(sent.data(), blocks * length, heard.data());
        return heard;
    }

    int place_of(int block) const
    {
        return frame_len == 0 ? block : block % (frame_len + 1);
    }

    //! The first verdict on the stream from sample `first`, and the blocks that it took.
    std::pair<int, int> verdict(const streams& heard, int first, int most = 1000) const
    {
        step_monitor monitor(c, heard.antennas(), frame_len, duty);
        const int length = c->block_length();
        const int end = static_cast<int>(heard.length() - first) / length;
        int k = 0;
        while (k < end) {
            const int place = place_of(k);
            const int in_frame = frame_len == 0 ? end : frame_len + 1 - place;
            const int count =
                place == 0 ? 1 : std::min({ most, monitor.room(), in_frame, end - k });
            const int late = monitor.add(heard.data(), first + k * length, count, place);
            k += count;
            if (late != 0)
                return { late, k };
        }
        return { 0, k };
    }
    int lateness(int first = 0) const { return verdict(received(), first).first; }
};

TEST(step_monitor, finds_every_offset_of_every_design_soon)
{
    // Most of v4:1's samples are zero, so a wrong cut shows in fewer of its blocks.
    for (const auto& [spec, most_blocks] : { std::pair("o:2", 200),
                                             { "v3:10", 200 },
                                             { "v2:8@4", 200 },
                                             { "v4:3", 200 },
                                             { "o:4+v2:8", 200 },
                                             { "v4:1", 400 } })
        for (const int tx_antennas : { 1, 2 }) {
            monitored_link link{ spec };
            link.channel.tx_antennas = tx_antennas;
            link.channel.k_factor = HUGE_VAL;
            const streams heard = link.received();
            const int length = link.c->block_length();
            for (int lost = 1; lost < length; ++lost) {
                const auto [late, blocks] = link.verdict(heard, lost);
                EXPECT_EQ(late, 2 * lost < length ? -lost : length - lost) << spec;
                EXPECT_LT(blocks, most_blocks) << spec;
            }
        }
}

TEST(step_monitor, finds_the_boundary_of_a_plain_stream_and_then_keeps_it)
{
    for (const char* spec : { "o:4", "v2:8@4", "v4:3" }) {
        monitored_link link{ spec };
        link.differential = false;
        EXPECT_EQ(link.lateness(link.c->block_length() - 1), 1) << spec;
        EXPECT_EQ(link.lateness(), 0) << spec;
    }
}

TEST(step_monitor, finds_the_reference_in_slow_fading_and_in_block_fading)
{
    for (const char* spec : { "o:4", "v3:5", "v2:8@4", "v4:3" })
        for (const int frame_len : { 1, 2, 7, 100 })
            for (const bool draws_afresh : { false, true }) {
                monitored_link link{ spec, frame_len };
                const int length = link.c->block_length();
                link.channel.rx_antennas = 2;
                if (draws_afresh) {
                    link.channel.doppler = 0;
                    link.channel.coherence = (frame_len + 1) * length;
                }
                const streams heard = link.received();
                SCOPED_TRACE(testing::Message()
                             << spec << ' ' << frame_len << ' ' << draws_afresh);
                EXPECT_EQ(link.verdict(heard, 0).first, 0);
                EXPECT_EQ(link.verdict(heard, frame_len * length).first, length);
                EXPECT_EQ(link.verdict(heard, length).first,
                          frame_len == 1 ? length : -length);
            }
}

TEST(step_monitor, leaves_a_right_stream_alone_at_any_snr_and_with_any_data)
{
    for (const char* spec : { "o:2", "o:4", "v3:5", "v2:8@4", "v4:1" })
        for (const int frame_len : { 0, 1, 20 })
            for (const double snr_db : { -100.0, 0.0, 10.0, HUGE_VAL })
                for (const int data_period : { 1, 3, 21, 1 << 30 }) {
                    monitored_link link{ spec, frame_len };
                    link.channel.snr_db = snr_db;
                    link.channel.carrier_offset = 0.001;
                    link.channel.seed = frame_len + data_period;
                    link.data_period = data_period;
                    EXPECT_EQ(link.lateness(), 0) << spec << ' ' << frame_len << ' '
                                                  << snr_db << ' ' << data_period;
                }
}

TEST(step_monitor, takes_no_verdict_from_silence_or_bad_samples_and_recovers)
{
    const monitored_link link{ "v2:8", 10 };
    for (const float value : { 0.0F, 1.0F, 1e-30F, 1e30F, HUGE_VALF, NAN }) {
        streams heard = link.received();
        std::fill_n(heard[0], 4000, value);
        EXPECT_EQ(link.verdict(heard, 0).first, 0) << value;
        for (const int first : { 1, 4 }) {
            const auto [late, blocks] = link.verdict(heard, first);
            EXPECT_NE(late, 0) << value;
            EXPECT_GT(blocks, 2000) << value;
        }
    }
}

TEST(step_monitor, gives_the_same_verdict_however_the_stream_is_cut)
{
    for (const auto duty : { step_monitor::duty::constant, step_monitor::duty::sampled })
        for (const int first : { 1, 6 }) {
            monitored_link link{ "v2:8", 30, { 2, 2, 12, 0, 1e-4, 0, 1 }, 8000 };
            link.duty = duty;
            const streams heard = link.received();
            const std::pair whole = link.verdict(heard, first);
            EXPECT_NE(whole.first, 0);
            for (const int most : { 1, 7 })
                EXPECT_EQ(link.verdict(heard, first, most), whole);
        }
}

TEST(step_monitor, sees_a_late_slip_within_an_eighth_more_when_it_samples)
{
    monitored_link link{ "v2:8" };
    link.blocks = 60000;
    link.duty = step_monitor::duty::sampled;
    streams heard = link.received();
    std::copy(heard[0] + 100001, heard[0] + heard.length(), heard[0] + 100000);
    const auto [late, blocks] = link.verdict(heard, 0);
    EXPECT_EQ(late, 1);
    EXPECT_GT(blocks, 50000);
    EXPECT_LT(blocks, 50000 * 9 / 8 + 300);
}

} // namespace
} // namespace gr::gpsk
