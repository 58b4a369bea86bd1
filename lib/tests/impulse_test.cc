// SPDX-License-Identifier: GPL-3.0-or-later

#include "frontend/impulse_blanker.h"
#include "frontend/sample_scan.h"
#include "tests/fixtures.h"
#include "tests/oracle.h"

#include <algorithm>
#include <cmath>
#include <complex>
#include <cstdint>
#include <random>
#include <vector>

namespace gr::gpsk {
namespace {

SUITE_ON_EACH_TARGET(sample_scan);

TEST_P(sample_scan, finds_an_unusable_value_at_any_place)
{
    for (const int count : { 1, 7, 8, 37 })
        for (int place = 0; place <= 2 * count; ++place)
            for (const float value : { NAN, -HUGE_VALF, 1e18F, -1e16F }) {
                std::vector<sample> x(count + 1, { 1, -1 });
                x[place / 2] = place % 2 == 0 ? sample(value, 0) : sample(0, value);
                ASSERT_EQ(any_unusable(x.data(), count),
                          place < 2 * count && value != -1e16F)
                    << value << " at " << place << " of " << count;
            }
}

TEST_P(sample_scan, gives_each_chunks_energy)
{
    std::mt19937 random(61);
    for (const int length : { 4, 8, 12, 16, 20, 512 })
        for (const int count : { 0, 1, 4, 19 }) {
            const streams x = oracle::noise(1, int64_t{ length } * count, 1, random);
            std::vector<float> energies(count + 1, -1);
            chunk_energies(x[0], length, count, energies.data());
            for (int chunk = 0; chunk < count; ++chunk) {
                double energy = 0;
                for (int i = 0; i < length; ++i)
                    energy += std::norm(x[0][chunk * length + i]);
                ASSERT_NEAR(energies[chunk], energy, 1e-5 * energy) << length;
            }
            EXPECT_EQ(energies.back(), -1);
        }
}

constexpr int blanked_chunk = 16;

std::vector<sample> unit_noise(int count)
{
    std::mt19937 random(62);
    const streams x = oracle::noise(1, count, 1, random);
    return { x[0], x[0] + count };
}

std::vector<sample> blanked(std::vector<sample> x, int step)
{
    impulse_blanker blanker(blanked_chunk, step);
    const auto size = static_cast<int>(x.size());
    for (int done = 0, end = 0; end < size;) {
        end = std::min(end + step, size);
        done += blanker.clean(&x[done], end - done);
    }
    return x;
}

TEST(impulse_blanker, zeroes_runs_of_up_to_two_chunks_however_the_stream_is_cut)
{
    for (const int run : { 1, 5, 2 * blanked_chunk })
        for (int first = 1000; first < 1000 + blanked_chunk; ++first) {
            std::vector<sample> hit = unit_noise(2000);
            std::vector<sample> zeroed = hit;
            std::fill_n(&hit[first], run, 30);
            std::fill_n(&zeroed[first], run, 0);
            for (const int step : { 1, 37, 2000 })
                ASSERT_EQ(blanked(hit, step), zeroed) << run << " at " << first;
        }
}

TEST(impulse_blanker, leaves_noise_and_the_edges_of_bursts_alone)
{
    std::vector<sample> x = unit_noise(300000);
    for (size_t i = 0; i < x.size(); ++i)
        x[i] *= i % 3001 < 100 || i % 3001 > 2000 ? 1.0F
                : i % 3001 < 1000                 ? 100.0F
                                                  : 0.0F;
    EXPECT_EQ(blanked(x, 512), x);
}

TEST(impulse_blanker, holds_back_only_what_is_louder_than_its_past)
{
    std::vector<sample> x(40 * blanked_chunk, 1);
    x[22 * blanked_chunk] = 30;
    impulse_blanker blanker(blanked_chunk, 20 * blanked_chunk);
    EXPECT_EQ(blanker.clean(x.data(), 20 * blanked_chunk), 20 * blanked_chunk);
    EXPECT_EQ(blanker.clean(&x[20 * blanked_chunk], 10 * blanked_chunk),
              2 * blanked_chunk);
    EXPECT_EQ(blanker.clean(&x[22 * blanked_chunk], 18 * blanked_chunk),
              18 * blanked_chunk);
}

} // namespace
} // namespace gr::gpsk
