// SPDX-License-Identifier: GPL-3.0-or-later
#include "fec/codeword_inverse.h"
#include "fec/convergence.h"
#include "fec/decoder.h"
#include "fec/encoder.h"
#include "tests/fixtures.h"
#include "tests/oracle.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <random>
#include <utility>
#include <vector>

namespace gr::gpsk {
namespace {

struct plain_posteriors {
    std::vector<std::array<double, 2>> extrinsic; // of each step's coded bits
    std::vector<double> input;
};

//! The BCJR algorithm as a textbook has it, branch by branch and in logarithms.
plain_posteriors plain_bcjr(const std::vector<float>& llrs, int steps)
{
    constexpr double never = -1e30;
    const auto add = [](double& sum, double term) {
        sum = std::max(sum, term) + std::log1p(std::exp(-std::abs(sum - term)));
    };
    // A branch is the last seven inputs, the newest lowest.
    const auto sends = [](int branch, int g) {
        return __builtin_parity(branch & (g == 0 ? 109 : 79));
    };
    const auto metric = [&](int step, int branch) {
        return double{ llrs[2 * step] } * sends(branch, 0) +
               llrs[2 * step + 1] * sends(branch, 1);
    };
    std::vector<std::vector<double>> alpha(steps + 1, std::vector(64, never));
    std::vector<std::vector<double>> beta = alpha;
    alpha[0][0] = beta[steps][0] = 0;
    for (int i = 0, j = steps - 1; i < steps; ++i, --j)
        for (int branch = 0; branch < 128; ++branch) {
            add(alpha[i + 1][branch % 64], alpha[i][branch / 2] + metric(i, branch));
            add(beta[j][branch / 2], beta[j + 1][branch % 64] + metric(j, branch));
        }
    plain_posteriors result;
    for (int i = 0; i < steps; ++i) {
        double sums[3][2] = { { never, never }, { never, never }, { never, never } };
        for (int branch = 0; branch < 128; ++branch) {
            const double weight =
                alpha[i][branch / 2] + metric(i, branch) + beta[i + 1][branch % 64];
            add(sums[0][sends(branch, 0)], weight);
            add(sums[1][sends(branch, 1)], weight);
            add(sums[2][branch % 2], weight);
        }
        result.extrinsic.push_back({ sums[0][1] - sums[0][0] - llrs[2 * i],
                                     sums[1][1] - sums[1][0] - llrs[2 * i + 1] });
        result.input.push_back(sums[2][1] - sums[2][0]);
    }
    return result;
}

//! The LLR of a bit after white noise, with this mean size.
float noisy_llr(int bit, float mean, std::mt19937& random)
{
    return std::normal_distribution<float>(bit != 0 ? mean : -mean,
                                           std::sqrt(2 * mean))(random);
}

SUITE_ON_EACH_TARGET(error_correction);

//! Noisy LLRs of a random path, in the BCJR decoder's unit. Some are punctured.
std::vector<float> llrs_of_a_path(int steps, float mean, std::mt19937& random)
{
    std::vector<float> llrs;
    for (int i = 0, last = 0; i < steps; ++i) {
        last = (last << 1 | (i < steps - 6 ? static_cast<int>(random() % 2) : 0)) % 128;
        for (int g = 0; g < 2; ++g) {
            const float llr =
                noisy_llr(__builtin_parity(last & generators[g]), mean, random);
            llrs.push_back((i + g) % 5 == 0 ? 0
                                            : std::round(std::clamp(llr, -15.0F, 15.0F) *
                                                         bcjr_decoder::per_nat) /
                                                  bcjr_decoder::per_nat);
        }
    }
    return llrs;
}

struct bcjr_result {
    bcjr_result(bcjr_decoder& decoder, const std::vector<float>& llrs, int rounds)
        : data(llrs.size() / 16)
    {
        const auto count = static_cast<int>(llrs.size());
        decoder.start(count / 2);
        for (int bit = 0; bit < count; ++bit)
            decoder.llrs()[decoder.place_of(bit)] =
                static_cast<int16_t>(llrs[bit] * bcjr_decoder::per_nat);
        for (int round = 0; round < rounds; ++round)
            decoder.decode(static_cast<int>(data.size()), data.data());
        for (int bit = 0; bit < count; ++bit)
            extrinsic.push_back(decoder.extrinsic()[decoder.place_of(bit)] /
                                double{ bcjr_decoder::per_nat });
    }

    bytes data;
    std::vector<double> extrinsic;
};

// The lengths take one stretch, several, all of them exactly, and two windows in each.
// The second round starts each recursion from the first one's metrics.
TEST_P(error_correction, by_the_bcjr_kernel_is_near_the_plain_algorithm)
{
    std::mt19937 random(60);
    bcjr_decoder decoder;
    for (const auto& [steps, mean] : { std::pair(4200, 2.5F),
                                       { 14, 1.0F },
                                       { 86, 0.3F },
                                       { 333, 5.0F },
                                       { 1024, 2.0F },
                                       { 1025, 12.0F } }) {
        const std::vector<float> llrs = llrs_of_a_path(steps, mean, random);
        const plain_posteriors plain = plain_bcjr(llrs, steps);
        const bcjr_result found(decoder, llrs, 2);
        double squares = 0;
        for (int bit = 0; bit < 2 * steps; ++bit) {
            const double error =
                found.extrinsic[bit] -
                std::clamp(plain.extrinsic[bit / 2][bit % 2], -15.0, 15.0);
            ASSERT_LT(std::abs(error), 2) << bit << " of " << steps;
            squares += error * error;
        }
        EXPECT_LT(std::sqrt(squares / (2 * steps)), 0.35) << steps;
        for (int i = 0; i < steps / 8 * 8; ++i)
            ASSERT_TRUE(std::abs(plain.input[i]) < 1.5 ||
                        (found.data[i / 8] >> (7 - i % 8) & 1) == (plain.input[i] > 0))
                << i << " of " << steps;
    }
}

TEST_P(error_correction,
       by_the_bcjr_kernel_is_the_same_on_every_target_and_after_any_trellis)
{
    std::mt19937 random(65);
    const std::vector<float> llrs = llrs_of_a_path(4500, 2, random);
    bcjr_decoder used;
    bcjr_result(used, llrs_of_a_path(9000, 9, random), 1);
    const bcjr_result found(used, llrs, 2);
    set_simd_target(simd_targets().back());
    bcjr_decoder fresh;
    const bcjr_result expected(fresh, llrs, 2);
    EXPECT_EQ(found.data, expected.data);
    EXPECT_EQ(found.extrinsic, expected.extrinsic);
}

TEST_P(error_correction, by_the_viterbi_kernel_finds_a_path_that_no_other_beats)
{
    std::mt19937 random(63);
    viterbi_decoder decoder;
    for (const int steps : { 7, 8, 9, 10, 11, 12, 333, 65542 }) {
        std::vector<int32_t> llrs(2 * steps);
        for (int32_t& llr : llrs) // the longest nears the greatest metric
            llr = steps > 333 ? -128 : static_cast<int>(random() % 256) - 128;
        llrs[steps] = 127;
        const auto metric = [&](int step, int branch) {
            return llrs[2 * step] * __builtin_parity(branch & 109) +
                   llrs[2 * step + 1] * __builtin_parity(branch & 79);
        };
        std::vector<int> best(64, -1000000);
        best[0] = 0;
        for (int i = 0; i < steps; ++i) {
            const std::vector<int> before = best;
            for (int s = 0; s < 64; ++s)
                best[s] = std::max(before[s / 2] + metric(i, s),
                                   before[s / 2 + 32] + metric(i, s + 64));
        }
        std::vector<uint8_t> bits(steps);
        decoder.decode(llrs.data(), steps, bits.data());
        int branch = 0;
        int total = 0;
        for (int i = 0; i < steps; ++i)
            total += metric(i, branch = (branch << 1 | bits[i]) % 128);
        EXPECT_EQ(total, best[0]) << steps;
        EXPECT_EQ(branch % 64, 0) << steps;
    }
}

// The metrics move fastest here, and one that overflowed would turn an LLR over.
TEST_P(error_correction, by_the_bcjr_kernel_holds_llrs_that_are_all_sure)
{
    constexpr int steps = 1500;
    std::mt19937 random(61);
    bcjr_decoder decoder;
    for (const bool is_a_path : { true, false }) {
        std::vector<float> llrs = llrs_of_a_path(steps, 1000, random);
        if (!is_a_path)
            std::shuffle(llrs.begin() + 200, llrs.end() - 200, random);
        const plain_posteriors plain = plain_bcjr(llrs, steps);
        const bcjr_result found(decoder, llrs, 20);
        for (int bit = 0; bit < 2 * steps; ++bit)
            ASSERT_NEAR(found.extrinsic[bit],
                        std::clamp(plain.extrinsic[bit / 2][bit % 2], -15.0, 15.0),
                        is_a_path ? 1 : 3)
                << bit;
    }
}

TEST_P(error_correction, mends_noise_at_every_rate_and_length)
{
    std::mt19937 random(62);
    fec_encoder encoder(600);
    fec_decoder decoder;
    for (const fec_scheme& fec : fec_schemes())
        for (const int count : { 4, 5, 6, 7, 8, 600 }) {
            const auto values = oracle::indices(256, count, random);
            const bytes data(values.begin(), values.end());
            std::vector<float> llrs;
            for (const uint8_t bit : encoder.encode(data.data(), count, fec))
                llrs.push_back(noisy_llr(bit, fec.is_coded() ? 14 : 60, random));
            ASSERT_NEAR(
                llrs.size(), (8 * count + (fec.is_coded() ? 6 : 0)) / fec.rate(), 1);
            bytes decoded(count);
            decoder.decode(llrs.data(), count, fec, decoded.data());
            EXPECT_EQ(decoded, data) << fec.name;
            if (!fec.is_coded())
                continue;
            decoded.assign(count, 0);
            decoder.start_rounds(count, fec);
            decoder.decode_softly(llrs.data(), decoded.data());
            EXPECT_EQ(decoded, data) << fec.name;
            std::vector<float> extrinsic(llrs.size());
            decoder.write_extrinsic(1, extrinsic.data());
            const bytes& sent = encoder.encode(data.data(), count, fec);
            for (size_t i = 0; i < sent.size(); ++i)
                ASSERT_EQ(extrinsic[i] > 0, sent[i] != 0) << fec.name;
        }
}

TEST_P(error_correction, measures_the_information_in_llrs)
{
    for (const float llr : { 0.0F, -0.7F, 2.0F, -5.0F, 40.0F }) {
        const double p = 1 / (1 + std::exp(double{ std::abs(llr) }));
        EXPECT_NEAR(mutual_information(std::vector(100, llr).data(), 100),
                    1 + p * std::log2(p) + (1 - p) * std::log2(1 - p),
                    0.003);
    }
}

TEST(invert_codeword, takes_each_codeword_and_none_with_one_wrong_sign)
{
    std::mt19937 random(66);
    fec_encoder encoder(20);
    interleaver order;
    for (const fec_scheme& fec : fec_schemes())
        for (int count = 1; count <= 11 && fec.is_coded(); ++count) {
            const auto values = oracle::indices(256, count, random);
            const bytes data(values.begin(), values.end());
            const bytes& sent = encoder.encode(data.data(), count, fec);
            std::vector<int8_t> llrs(mother_bits(count) + 4);
            for (int8_t& llr : llrs) // what is not sent must not count
                llr = static_cast<int8_t>(random());
            const std::vector<int32_t>& sources = order.sources(fec, count);
            for (size_t i = 0; i < sent.size(); ++i)
                llrs[sources[i]] = sent[i] != 0 ? 9 : -9;
            bytes found(count);
            ASSERT_TRUE(invert_codeword(llrs.data(), count, fec, found.data()))
                << fec.name;
            EXPECT_EQ(found, data) << fec.name;
            for (const int32_t bit : sources) {
                std::vector<int8_t> spoilt = llrs;
                spoilt[bit] = static_cast<int8_t>(-spoilt[bit]);
                ASSERT_FALSE(invert_codeword(spoilt.data(), count, fec, found.data()))
                    << fec.name << ", " << bit;
            }
        }
}

//! The rounds after which the monitor gives a trace up, or -1 if it never does.
int rounds_until_hopeless(double rate, int bits, const std::vector<double>& trace)
{
    convergence_monitor monitor(rate, bits);
    for (size_t round = 0; round < trace.size(); ++round)
        if (monitor.is_hopeless(trace[round]))
            return static_cast<int>(round);
    return -1;
}

// The traces are those of simulated packets, run without the monitor.
TEST(convergence_monitor, waits_for_packets_that_come_through_and_not_for_the_others)
{
    EXPECT_EQ(rounds_until_hopeless(
                  0.5, 4172, { 0.384, 0.201, 0.178, 0.204, 0.226, 0.249, 0.281, 0.35 }),
              -1);
    EXPECT_EQ(
        rounds_until_hopeless(0.5, 4172, { 0.464, 0.257, 0.257, 0.283, 0.313, 0.356 }),
        -1);
    EXPECT_EQ(
        rounds_until_hopeless(
            0.75, 16051, { 0.622, 0.674, 0.683, 0.687, 0.694, 0.699, 0.708, 0.722 }),
        -1);
    EXPECT_EQ(
        rounds_until_hopeless(0.75, 16051, { 0.6489, 0.6926, 0.695, 0.6958, 0.6957 }), 3);
    EXPECT_EQ(rounds_until_hopeless(0.5, 4172, { 0.203, 0.217, 0.215, 0.219 }), 2);
    EXPECT_EQ(rounds_until_hopeless(0.5, 4172, { 0.084, 0.138 }), 0);
}

TEST(falls_short, only_where_a_long_block_as_a_whole_lacks_the_rate)
{
    std::vector llrs(4000, 1.0F); // 0.16 of a bit each
    EXPECT_TRUE(falls_short(llrs.data(), 4000, 0.5));
    EXPECT_FALSE(falls_short(llrs.data(), 200, 0.5));
    std::fill(llrs.begin() + 1500, llrs.end(), 20);
    EXPECT_FALSE(falls_short(llrs.data(), 4000, 0.5));
}

} // namespace
} // namespace gr::gpsk
