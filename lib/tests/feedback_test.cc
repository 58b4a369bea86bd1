// SPDX-License-Identifier: GPL-3.0-or-later
#include "spacetime/detect/feedback_decoder.h"
#include "spacetime/encode/stream_encoder.h"
#include "tests/fixtures.h"
#include "tests/oracle.h"
#include <algorithm>
#include <cmath>
#include <cstdint>
#include <gnuradio/gpsk/simulator.h>
#include <random>
#include <utility>
#include <vector>

namespace gr::gpsk {
namespace {

using oracle::matrix;

//! The rule in feedback_decoder's header, with exhaustive search in double precision.
std::vector<int32_t>
slow_feedback(const constellation& c, const streams& in, double memory)
{
    const oracle::metrics metrics(c);
    const int slots = c.block_length();
    std::vector<int32_t> decided;
    matrix x = oracle::block_of(in, slots, 0);
    double age = 1;
    double trend = 0;
    for (int k = 1; k < in.length() / slots; ++k) {
        const matrix y = oracle::block_of(in, slots, k);
        const auto decide = [&](const matrix& reference) {
            const auto all = metrics(reference, y);
            const auto index =
                static_cast<int>(std::max_element(all.begin(), all.end()) - all.begin());
            return std::pair(
                index, std::pow(norm(y - oracle::codeword(c, index) * reference), 2));
        };
        const auto [plain, plain_misfit] = decide(oracle::block_of(in, slots, k - 1));
        const auto [own, misfit] = decide(x);
        decided.push_back(misfit > 2 * plain_misfit || trend > 0 ? plain : own);
        trend = 0.85 * trend + misfit - plain_misfit;
        age = misfit > plain_misfit && own != plain ? 0 : trend > 0 ? 1 : age;
        const double a = std::min(memory, age / (age + 1));
        x = oracle::codeword(c, own) * x;
        for (size_t i = 0; i < x.values.size(); ++i)
            x.values[i] = a * x.values[i] + (1 - a) * y.values[i];
        age += 1;
    }
    return decided;
}

streams noisy_stream(const constellation& c,
                     const std::vector<int32_t>& sent,
                     double noise,
                     std::mt19937& random)
{
    const int slots = c.block_length();
    const int count = static_cast<int>(sent.size());
    streams clean(2, (count + 1) * slots);
    stream_encoder encoder(c.definition(), 2);
    encoder.reference(clean.data(), 0);
    encoder.differential(sent.data(), count, clean.data(), slots);
    streams received = oracle::noise(2, clean.length(), noise, random);
    for (int i = 0; i < clean.length(); ++i) {
        received[0][i] += clean[0][i] + sample(0, 1) * clean[1][i];
        received[1][i] += clean[1][i];
    }
    return received;
}

std::vector<int32_t>
fast_feedback(const constellation& c, const streams& in, double memory)
{
    const int total = static_cast<int>(in.length()) / c.block_length() - 1;
    feedback_decoder decoder(c.definition(), in.antennas(), memory);
    decoder.set_reference(in.data(), 0);
    std::vector<int32_t> decided(total);
    for (int at = 0; at < total; at += 53)
        decoder.decide(in.data(),
                       (at + 1) * c.block_length(),
                       std::min(53, total - at),
                       &decided[at]);
    return decided;
}

SUITE_ON_EACH_TARGET(feedback);

TEST_P(feedback, equals_the_rule_run_with_exhaustive_search)
{
    std::mt19937 random(16);
    for (const char* spec : { "v2:8", "dense:9", "v3:3@4", "v4:2", "o:3+dense:5" })
        for (const double memory : { 0.0, 0.4, 0.9 }) {
            const auto c = constellation::make(spec);
            const auto sent = oracle::indices(c->size(), 500, random);
            const streams in =
                noisy_stream(*c,
                             sent,
                             0.6 * c->diversity_product() * std::sqrt(c->block_length()),
                             random);
            const auto decided = fast_feedback(*c, in, memory);
            EXPECT_EQ(decided, slow_feedback(*c, in, memory)) << spec << ", " << memory;
            EXPECT_TRUE(memory > 0 || decided != sent) << spec; // so there is work to do
        }
}

TEST_P(feedback, loses_only_two_codewords_to_a_bad_block)
{
    std::mt19937 random(17);
    const auto c = constellation::make("v3:5");
    for (const float bad : { NAN, HUGE_VALF, 0.0F, 3e38F, 1e9F }) {
        auto sent = oracle::indices(c->size(), 60, random);
        streams in = noisy_stream(*c, sent, 0.01, random);
        for (int n = 0; n < 2; ++n)
            std::fill_n(in[n] + 2 * 20, 2, sample(bad, 0));
        const auto decided = fast_feedback(*c, in, 0.9);
        for (const int hit : { 19, 20 })
            sent[hit] = std::clamp(decided[hit], 0, c->size() - 1);
        EXPECT_EQ(decided, sent) << bad;
    }
}

sim_counts framed(double snr_db, double memory, double doppler = 0)
{
    const simulator sim(constellation::make("v2:8"),
                        { 2, 0, false, 0, doppler, 0, 127, memory });
    sim_counts sum;
    for (const sim_counts& chunk : sim.run(snr_db, 0, 127 * 12'000)) {
        sum.errors += chunk.errors;
        sum.frame_errors += chunk.frame_errors;
    }
    return sum;
}

TEST(feedback_gain, is_over_2_db_in_frame_errors_and_1_db_in_block_errors)
{
    const sim_counts fed_back = framed(16, 0.9);
    EXPECT_LT(fed_back.frame_errors, framed(18, 0).frame_errors);
    EXPECT_LT(fed_back.errors, framed(17, 0).errors);
}

TEST(feedback_gain, turns_into_little_loss_under_fast_doppler)
{
    for (const double doppler : { 0.003, 0.02 })
        EXPECT_LT(framed(20, 0.9, doppler).errors, 5 * framed(20, 0, doppler).errors / 4);
}

} // namespace
} // namespace gr::gpsk
