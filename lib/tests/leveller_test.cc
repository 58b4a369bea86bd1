// SPDX-License-Identifier: GPL-3.0-or-later

#include "packet/rx/chain_leveller.h"
#include "spacetime/encode/stream_encoder.h"
#include "tests/fixtures.h"
#include "tests/oracle.h"

#include <cmath>
#include <cstdint>
#include <random>
#include <vector>

namespace gr::gpsk {
namespace {

//! A chain at two antennas, in unit noise, with a signal of a power of 30.
class disturbed_chain : public testing::Test
{
protected:
    static constexpr int slots = 2000;

    disturbed_chain()
    {
        const auto c = constellation::make("v2:8")->definition();
        const std::vector<int32_t> indices =
            oracle::indices(c->size(), slots / 2 - 1, d_random);
        stream_encoder encoder(c, 1);
        encoder.reference(d_signal.data(), 0);
        encoder.differential(indices.data(), slots / 2 - 1, d_signal.data(), 2);
        const float power = power_of(d_signal[0][0]) + power_of(d_signal[0][1]);
        for (int i = 0; i < slots; ++i)
            d_signal[0][i] *= std::sqrt(2 * 30 / power);
    }

    //! From the middle on, antenna 1's signal and noise have these amplitude gains.
    int disturb(float signal_gain, float noise_gain)
    {
        streams y = oracle::noise(2, slots, 1, d_random);
        for (int i = 0; i < slots; ++i) {
            y[0][i] += d_signal[0][i];
            y[1][i] = i < slots / 2 ? y[1][i] + d_signal[0][i]
                                    : noise_gain * y[1][i] + signal_gain * d_signal[0][i];
        }
        d_chains.start(design::alamouti);
        d_chains.append(y, slots);
        return d_leveller.find_disturbed(d_chains);
    }

    //! Over the middle of the first or the second half.
    static double power(const received_chains& chains, int antenna, int half)
    {
        const sample* const y = chains.block(antenna, 0) + half * slots / 2 + slots / 8;
        double sum = 0;
        for (int i = 0; i < slots / 4; ++i)
            sum += power_of(y[i]);
        return 4 * sum / slots;
    }

    std::mt19937 d_random{ 63 };
    streams d_signal{ 1, slots };
    received_chains d_chains{ 2, 1 };
    chain_leveller d_leveller{ 2, 1 };
};

TEST_F(disturbed_chain, is_not_one_whose_noise_is_steady) { EXPECT_EQ(disturb(1, 1), 0); }

TEST_F(disturbed_chain, gets_its_unit_noise_back_after_a_step_in_gain)
{
    for (const float gain : { 0.1F, 10.0F }) {
        ASSERT_EQ(disturb(gain, gain), 1);
        const received_chains& levelled = d_leveller.levelled();
        for (const int half : { 0, 1 }) {
            EXPECT_NEAR(power(levelled, 1, half), 31, 5) << gain;
            EXPECT_EQ(power(levelled, 0, half), power(d_chains, 0, half));
        }
    }
}

TEST_F(disturbed_chain, counts_for_little_only_while_it_is_jammed)
{
    ASSERT_EQ(disturb(1, 100), 1);
    const received_chains& levelled = d_leveller.levelled();
    EXPECT_NEAR(power(levelled, 1, 0), 31, 5);
    EXPECT_LT(power(levelled, 1, 1), 2);
    const received_chains& without = d_leveller.without_disturbed();
    EXPECT_EQ(power(without, 1, 0), 0);
    EXPECT_EQ(power(without, 0, 0), power(d_chains, 0, 0));
}

} // namespace
} // namespace gr::gpsk
