// SPDX-License-Identifier: GPL-3.0-or-later
// Seeded damage, and the fuzz targets on a few inputs.

#include "fuzz/targets.h"
#include "tests/fixtures.h"
#include <gnuradio/gpsk/constellation.h>

#include <algorithm>
#include <fstream>
#include <random>
#include <stdexcept>
#include <string>
#include <unistd.h>
#include <vector>

namespace gr::gpsk {
namespace {

std::string random_bytes(size_t count, std::mt19937& random)
{
    std::string text(count, 0);
    std::generate(text.begin(), text.end(), [&] { return static_cast<char>(random()); });
    return text;
}

//! Cuts, repeats or replaces a few characters, or puts in an awkward token.
std::string damaged(std::string text, std::mt19937& random)
{
    static const std::vector<std::string> tokens{
        "[",    "]",    "{}", ",",   "-",  "0",     "e308",       "e999",    "e-320",
        "null", "\"\"", "/*", "NaN", ".5", "\x1b[", "1073741824", "\\ud800", "\xff\xfe",
    };
    const size_t at = random() % (text.size() + 1);
    const size_t count = 1 + random() % 8;
    switch (random() % 5) {
    case 0:
        return text.substr(0, at);
    case 1:
        return text.erase(at, count);
    case 2:
        return text.insert(at, text.substr(at, count));
    case 3:
        return text.replace(at, 1, random_bytes(1, random));
    default:
        return text.insert(at, tokens[random() % tokens.size()]);
    }
}

std::string as_utf16(const std::string& ascii)
{
    std::string wide = "\xff\xfe";
    for (const char c : ascii)
        wide += { c, 0 };
    return wide;
}

TEST(layer_files, with_any_damage_give_a_sound_code_or_one_clear_line)
{
    const std::string list = "[[[0.6, 4], [0.8, 8, 0.1]],\n [[0.8, 3, 1], [0.6, 5]]]\n";
    const std::string originals[] = {
        list,
        as_utf16(list),
        "\xef\xbb\xbf// mine\r\n[[[0.5, 2], [0.5, 2], [0.5, 4], [0.5, 3, 1.5]]]",
        R"({"block_length": 4, "layers": [[{"radius": 1, "order": 16}, [0, 1]]]})",
    };
    const std::string path = testing::TempDir() + std::to_string(getpid()) + ".json";
    std::mt19937 random(30);
    int accepted = 0;
    int refused = 0;
    for (int round = 0; round < 2000; ++round) {
        std::string text = damaged(originals[round % 4], random);
        if (round % 3 == 0)
            text = damaged(text, random);
        SCOPED_TRACE(testing::PrintToString(text));
        std::remove(path.c_str()); // rewriting a file in place waits for the disk
        std::ofstream(path, std::ios::binary) << text;
        try {
            const auto c = constellation::make(path);
            ++accepted;
            EXPECT_GT(c->diversity_product(), 0);
            EXPECT_NO_THROW(fuzz::spec(c->spec()));
        } catch (const std::invalid_argument& error) {
            ++refused;
            const std::string message = error.what();
            EXPECT_THAT(message, testing::StartsWith(path.substr(0, 60)));
            EXPECT_LT(message.size(), 300U);
            EXPECT_TRUE(std::all_of(message.begin(), message.end(), [](char c) {
                return c >= ' ' && c <= '~';
            }));
        }
    }
    std::remove(path.c_str());
    EXPECT_GT(accepted, 50);
    EXPECT_GT(refused, 1000);
}

TEST(fuzz_targets, keep_their_promises_for_the_seed_specs_and_damaged_ones)
{
    std::ifstream seeds(GPSK_TEST_DATA "/specs.txt");
    ASSERT_TRUE(seeds);
    std::mt19937 random(31);
    for (std::string spec; std::getline(seeds, spec);)
        for (int round = 0; round < 10; ++round) {
            const std::string text = round == 0 ? spec : damaged(spec, random);
            EXPECT_NO_THROW(fuzz::spec(text)) << testing::PrintToString(text);
        }
}

TEST(fuzz_targets, keep_their_promises_for_random_headers_and_samples)
{
    std::mt19937 random(32);
    for (int round = 0; round < 12; ++round) {
        const std::string input = random_bytes(8 * round, random);
        EXPECT_NO_THROW(fuzz::header(input)) << round;
        EXPECT_NO_THROW(fuzz::samples(input)) << round;
    }
}

TEST(fuzz_targets, keep_their_promises_for_random_streams)
{
    std::mt19937 random(33);
    for (int round = 0; round < 60; ++round)
        EXPECT_NO_THROW(fuzz::stream(random_bytes(5 * round, random))) << round;
}

TEST(fuzz_targets, keep_no_short_packet_waiting_behind_a_tone_that_has_stopped)
{
    // The tone's edge passes for a preamble, or the tone is doubted in the packet's
    // guard.
    for (const int seed : { 339, 360, 455, 507, 1341 }) {
        std::mt19937 random(seed);
        std::string input(40 + random() % 260, 0);
        const auto usual = static_cast<char>(random() % 256);
        for (char& byte : input)
            byte =
                seed % 2 != 0 && random() % 8 != 0 ? usual : static_cast<char>(random());
        EXPECT_NO_THROW(fuzz::header(input)) << seed;
    }
}

TEST(fuzz_targets, lose_no_packet_after_long_runs_of_one_codeword)
{
    // These end in tones that are hard to tell from the packet that follows them.
    for (const int seed : { 63, 66, 68, 70, 127, 168, 213, 288, 325 }) {
        std::mt19937 random(seed);
        const size_t length = 40 + random() % 260;
        EXPECT_NO_THROW(fuzz::header(random_bytes(length, random))) << seed;
    }
}

} // namespace
} // namespace gr::gpsk
