// SPDX-License-Identifier: GPL-3.0-or-later
// The measure of a channel's motion, and the filters that predict it.

#include "spacetime/iterative/fading_rate.h"
#include "support/phasors.h"
#include "tests/fixtures.h"
#include "tests/oracle.h"
#include <gnuradio/gpsk/constellation.h>
#include <gnuradio/gpsk/packet_simulation.h>

#include <cmath>
#include <complex>
#include <cstdint>
#include <optional>
#include <random>
#include <tuple>

namespace gr::gpsk {
namespace {

//! Random 2x2 unitary blocks through gains that are each two paths, at a Doppler shift to
//! each side of the carrier. The signal has a power of 100, and the noise of 1.
received_chains through_two_paths(double shift, double carrier)
{
    constexpr int slots = 2000;
    constexpr double spread[] = {
        0.7, 1, 1.1, 1.15
    }; // of unit mean square, and unrelated
    std::mt19937 random(91);
    const auto c = constellation::make("gray:12");
    streams heard = oracle::noise(2, slots, 1, random);
    for (int block = 0; block < slots / 2; ++block) {
        const auto x = c->matrix(static_cast<int>(random() % c->size()));
        for (int t = 0, slot = 2 * block; t < 2; ++t, ++slot)
            for (int n = 0; n < 2; ++n)
                for (int m = 0; m < 2; ++m) {
                    const double own = shift * spread[2 * n + m] * slot;
                    heard[n][slot] += sample(
                        std::sqrt(50.0) * x[2 * t + m] * phasor(carrier * slot) *
                        (phasor(own + 0.13 * m) + phasor(0.31 * n * m + 0.2 * n - own)));
                }
    }
    received_chains chains(2, 1);
    chains.append(heard, slots);
    return chains;
}

TEST(fading_rate, is_measured_without_decisions_and_only_if_the_channel_moves)
{
    EXPECT_FALSE(measure_fading(through_two_paths(0, 0)));
    EXPECT_FALSE(measure_fading(through_two_paths(0, 0.004)));
    for (const double shift : { 0.005, 0.01, 0.02 }) {
        const std::optional<fading_rate> rate =
            measure_fading(through_two_paths(shift, 0.003));
        ASSERT_TRUE(rate) << shift;
        EXPECT_NEAR(rate->turn, 2 * two_pi * shift, 0.2 * 2 * two_pi * shift);
        EXPECT_NEAR(rate->carrier, 0.003, 0.1 * shift);
        EXPECT_NEAR(rate->power, 100, 10);
        EXPECT_NEAR(rate->noise, 1, 0.5) << shift;
    }
}

uint64_t
arrivals(const char* spec, const char* fec, double doppler, double snr_db, int packets)
{
    packet_link link;
    link.rx_antennas = 2;
    link.fec = fec;
    link.doppler = doppler;
    return simulate_packets(constellation::make(spec), link, snr_db, packets).packets_ok;
}

SUITE_ON_EACH_TARGET(velocity_filters);

TEST_P(velocity_filters, carry_packets_through_fading_that_defeats_the_others)
{
    EXPECT_EQ(arrivals("gray:8", "cc3/4", 0.03, 20, 5), 5U);
}

// Filters that can only forget need 13.6 and 18 dB, and lose half at any SNR in the last.
TEST(fast_fading, costs_under_a_tenth_of_the_packets_at_the_design_snr)
{
    EXPECT_GT(arrivals("gray:8", "cc3/4", 0.01, 12.0, 60), 54U);
    EXPECT_GT(arrivals("gray:8", "cc3/4", 0.02, 13.5, 60), 54U);
    EXPECT_GT(arrivals("gray:8", "cc3/4", 0.03, 17.0, 60), 54U);
    EXPECT_GT(arrivals("shell:15", "cc2/3", 0.01, 21.0, 60), 54U);
}

} // namespace
} // namespace gr::gpsk
