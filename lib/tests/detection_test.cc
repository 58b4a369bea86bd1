// SPDX-License-Identifier: GPL-3.0-or-later
#include "spacetime/detect/correlator.h"
#include "spacetime/detect/detector.h"
#include "spacetime/detect/table_search.h"
#include "spacetime/encode/stream_encoder.h"
#include "tests/fixtures.h"
#include "tests/oracle.h"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <iterator>
#include <random>
#include <string>
#include <vector>

namespace gr::gpsk {
namespace {

const std::vector<std::string> every_kind{ "o:2",
                                           "o:5",
                                           "o:64",
                                           "v1:4",
                                           "v1:44",
                                           "v2:4",
                                           "v2:6",
                                           "v2:64",
                                           "v3:1",
                                           "v3:2",
                                           "v3:10",
                                           "v3:17",
                                           "o:8@4",
                                           "v1:8@4",
                                           "v2:8@4",
                                           "v3:5@4",
                                           "v4:1",
                                           "v4:2",
                                           "v4:4",
                                           "v4-strict:2",
                                           "v4-strict:3",
                                           "o:4+o:4",
                                           "v2:8+v3:2",
                                           "gray:6",
                                           "gray:10",
                                           "gray:14",
                                           "dense:2",
                                           "dense:5",
                                           "dense:12",
                                           "dense:16",
                                           "dense:7@4",
                                           "dense:7@8",
                                           "dense:12@8",
                                           "dense:4+dense:6",
                                           "[[[0.6,3,0.1],[0.8,7,-2]],[[1,5],[0,1]]]" };

//! Decodes the blocks after the first, in batches of awkward lengths.
template <typename Decide>
std::vector<int32_t> decode_with(const code& c, const streams& in, Decide decide)
{
    constexpr int lengths[] = { 1, 17, batch_size, 3, 31, batch_size - 1, 16 };
    const int total = static_cast<int>(in.length()) / c.block_length() - 1;
    differential_correlator correlator(c.shape, in.antennas());
    correlator.set_reference(in.data(), 0);
    std::vector<int32_t> decoded(total);
    for (int at = 0, call = 0; at < total; ++call) {
        const int count = std::min(lengths[call % std::size(lengths)], total - at);
        decide(correlator.next(in.data(), (at + 1) * c.block_length(), count),
               count,
               &decoded[at]);
        at += count;
    }
    return decoded;
}

std::vector<int32_t> decode(const constellation& c, const streams& in)
{
    detector fast(*c.definition());
    return decode_with(*c.definition(), in, [&](auto... args) { fast.decide(args...); });
}

//! A decision may differ from exhaustive search's only by a float's rounding.
void expect_ml(const constellation& c,
               const streams& in,
               const std::vector<int32_t>& decoded)
{
    const oracle::metrics metrics(c);
    for (int i = 0; i < static_cast<int>(decoded.size()); ++i) {
        const auto all = metrics(oracle::block_of(in, c.block_length(), i),
                                 oracle::block_of(in, c.block_length(), i + 1));
        const double best = *std::max_element(all.begin(), all.end());
        ASSERT_GE(all.at(decoded[i]), best * (1 - 3e-7)) << c.name() << ", block " << i;
    }
}

streams encode(const constellation& c, int antennas, const std::vector<int32_t>& sent)
{
    const int count = static_cast<int>(sent.size());
    streams out(antennas, (count + 1) * c.block_length());
    stream_encoder encoder(c.definition(), antennas);
    encoder.reference(out.data(), 0);
    encoder.differential(sent.data(), count, out.data(), c.block_length());
    return out;
}

SUITE_ON_EACH_TARGET(detection);

// Pure noise gives statistics in every direction, which is the hardest input.
TEST_P(detection, equals_exhaustive_search)
{
    std::mt19937 random(2);
    int antennas = 0;
    for (const std::string& spec : every_kind) {
        const auto c = constellation::make(spec);
        const int blocks = c->size() * c->block_length() > 30000 ? 350 : 2500;
        const streams in =
            oracle::noise(1 + antennas++ % 3, blocks * c->block_length(), 1, random);
        expect_ml(*c, in, decode(*c, in));
    }
}

TEST_P(detection, equals_exhaustive_search_at_any_level_and_with_64_antennas)
{
    std::mt19937 random(3);
    for (const char* spec : { "o:8", "v3:5", "v2:8@4", "v4:2" })
        for (const double level : { 1e-15, 1e-6, 32768.0, 1e15 }) {
            const auto c = constellation::make(spec);
            const streams in =
                oracle::noise(level < 1 ? 1 : 64, 200 * c->block_length(), level, random);
            expect_ml(*c, in, decode(*c, in));
        }
}

// The search by latitude guesses where to start, and here the guess is poor.
TEST_P(detection, equals_exhaustive_search_however_the_latitudes_lie)
{
    std::mt19937 random(19);
    std::uniform_real_distribution<double> uniform;
    for (const int count : { 5, 14, 15, 31, 47, 90 })
        for (const double bunching : { 0.0, 0.05, 1.0, 6.0 }) {
            std::vector<layer> layers(count);
            for (layer& rings : layers) {
                const double latitude = 0.01 + 1.5 * std::pow(uniform(random), bunching);
                const auto order = [&] { return 1 + static_cast<int>(random() % 9); };
                rings = { { std::cos(latitude), 40 / count + order(), uniform(random) },
                          { std::sin(latitude), 3 + order(), uniform(random) } };
            }
            const auto c = constellation::make(layers);
            const streams in = oracle::noise(1, 600, 1, random);
            ASSERT_TRUE(latitude_search::suits(c->definition()->factors[0].points));
            expect_ml(*c, in, decode(*c, in));
        }
}

TEST_P(detection, equals_exhaustive_search_with_more_grids_than_the_stack_holds)
{
    std::mt19937 random(20);
    std::uniform_real_distribution<double> uniform(0.1, 1);
    std::vector<layer> layers(layer_search::run::most_grids / 2 + 1, layer(4));
    for (layer& rings : layers) {
        for (ring& r : rings)
            r = { uniform(random), 1 + static_cast<int>(random() % 2), uniform(random) };
        rings = on_unit_sphere(rings);
    }
    const auto c = constellation::make(layers);
    const streams in = oracle::noise(1, 200 * c->block_length(), 1, random);
    expect_ml(*c, in, decode(*c, in));
}

TEST_P(detection, by_table_equals_exhaustive_search)
{
    std::mt19937 random(4);
    for (const char* spec : { "v3:4", "v4:2" }) {
        const auto c = constellation::make(spec);
        const table_search table(*c->definition());
        const streams in = oracle::noise(2, 400 * c->block_length(), 1, random);
        expect_ml(*c, in, decode_with(*c->definition(), in, [&](auto... args) {
            table.nearest(args...);
        }));
    }
}

// With the paper's printed sign in W, most of these would be wrong.
TEST_P(detection, restores_a_clean_stream_from_any_number_of_antennas)
{
    std::mt19937 random(5);
    auto specs = every_kind;
    specs.insert(specs.end(),
                 { "o:32768", "v2:32768", "v3:500", "v4:16", "o:180+o:180" });
    for (const std::string& spec : specs) {
        const auto c = constellation::make(spec);
        for (int antennas = 1; antennas <= c->block_length(); ++antennas) {
            const auto sent = oracle::indices(c->size(), 400, random);
            ASSERT_EQ(decode(*c, encode(*c, antennas, sent)), sent)
                << spec << ", " << antennas;
        }
    }
}

TEST_P(detection, loses_only_two_codewords_to_a_bad_block)
{
    std::mt19937 random(6);
    for (const std::string& spec : every_kind)
        for (const float bad : { NAN, HUGE_VALF, -HUGE_VALF, 0.0F, 3e38F, 1e-44F }) {
            const auto c = constellation::make(spec);
            auto sent = oracle::indices(c->size(), 40, random);
            streams in = encode(*c, 1, sent);
            std::fill_n(
                in[0] + 10 * c->block_length(), c->block_length(), sample(bad, 0));
            const auto decoded = decode(*c, in);
            for (const int hit : { 9, 10 })
                sent[hit] = std::clamp(decoded[hit], 0, c->size() - 1);
            ASSERT_EQ(decoded, sent) << spec << ", " << bad;
        }
}

TEST_P(detection, with_known_gains_equals_exhaustive_search)
{
    constexpr int count = 45;
    constexpr int rx_antennas = 3;
    std::mt19937 random(7);
    for (const char* spec : { "v3:4", "v1:8@4", "v4:2" }) {
        const auto c = constellation::make(spec);
        const int slots = c->block_length();
        const oracle::metrics metrics(*c);
        for (const int tx_antennas : { 1, slots - 1, slots }) {
            const int links = tx_antennas * rx_antennas;
            const streams in = oracle::noise(rx_antennas, count * slots, 1, random);
            const streams gains = oracle::noise(1, count * slots * links, 1, random);
            coherent_correlator correlator(
                c->definition()->shape, rx_antennas, tx_antennas);
            int32_t decoded[count];
            detector(*c->definition())
                .decide(correlator.next(in.data(), gains[0], 0, count), count, decoded);
            for (int i = 0; i < count; ++i) {
                oracle::matrix h{ slots, rx_antennas };
                for (int k = 0; k < slots * links; ++k)
                    h.values[k % links] += gains[0][i * slots * links + k];
                const auto all = metrics(h, oracle::block_of(in, slots, i));
                ASSERT_EQ(decoded[i],
                          std::max_element(all.begin(), all.end()) - all.begin());
            }
        }
    }
}

SUITE_ON_EACH_TARGET(encoding);

TEST_P(encoding, sends_the_first_columns_of_the_running_product)
{
    std::mt19937 random(8);
    for (const char* spec : { "v3:5", "v2:8@4", "v4:2", "v2:8+v3:2", "v3:40" }) {
        const auto c = constellation::make(spec);
        const int slots = c->block_length();
        for (const int antennas : { 1, slots - 1, slots }) {
            const auto sent = oracle::indices(c->size(), 5000, random);
            const streams out = encode(*c, antennas, sent);
            oracle::matrix state{ slots, antennas };
            for (int m = 0; m < antennas; ++m)
                state(m, m) = std::sqrt(static_cast<double>(slots) / antennas);
            for (int i = 0; i < static_cast<int>(sent.size()); ++i) {
                ASSERT_LT(norm(oracle::block_of(out, slots, i) - state), 1e-6)
                    << spec << ", " << i;
                state = oracle::codeword(*c, sent[i]) * state;
            }
        }
    }
}

} // namespace
} // namespace gr::gpsk
