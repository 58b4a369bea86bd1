// SPDX-License-Identifier: GPL-3.0-or-later
#include "spacetime/encode/stream_encoder.h"

#include "code/code.h"
#include "code/design.h"
#include "code/labelling.h"
#include "code/layer_set.h"
#include "support/numbers.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <complex>
#include <cstdint>
#include <memory>
#include <random>

namespace gr::gpsk {
namespace {

//! A code whose points all have this length.
std::shared_ptr<const code> code_of_length(design shape, double length)
{
    const int rings = coordinates_of(shape);
    const layer_set points({ layer(rings, ring{ length / std::sqrt(rings), 5, 0.1 }) });
    return std::make_shared<const code>(
        code{ "scaled", shape, { factor{ points, labelling(points) } } });
}

//! The largest entry of X^H X - I, over all blocks X of a random differential stream.
double worst_unitarity_error(const std::shared_ptr<const code>& c, int blocks)
{
    std::mt19937 random(1);
    stream_encoder encoder(c, 0);
    const int T = c->block_length();
    sample block[max_block_length][max_block_length];
    sample* antennas[max_block_length];
    for (int a = 0; a < T; ++a)
        antennas[a] = block[a];

    double worst = 0;
    for (int i = 0; i < blocks; ++i) {
        const auto index = static_cast<int32_t>(random() % c->size());
        encoder.differential(&index, 1, antennas, 0);
        for (int a = 0; a < T; ++a)
            for (int b = 0; b <= a; ++b) {
                sample product = a == b ? -1 : 0;
                for (int slot = 0; slot < T; ++slot)
                    product += std::conj(block[a][slot]) * block[b][slot];
                const double error = std::abs(product);
                worst = std::isnan(error) ? HUGE_VAL : std::max(worst, error);
            }
    }
    return worst;
}

// Rounding would take 1e9 blocks to show in a float, so points off the unit sphere stand
// in for it. Points of length r give X^H X = r^(2n) I after n blocks. That must build up
// for one interval between restorations, and not for the five that are sent.
TEST(stream_encoders, do_not_let_an_error_in_the_state_build_up)
{
    constexpr int interval = 4096;
    for (const design shape : { design::alamouti, design::real4, design::real8 })
        for (const double length : { 1 - 1e-6, 1 + 1e-6 })
            EXPECT_NEAR(
                worst_unitarity_error(code_of_length(shape, length), 5 * interval),
                std::abs(std::pow(length, 2 * interval) - 1),
                1e-5)
                << "block length " << block_length_of(shape) << ", points of " << length;
}

} // namespace
} // namespace gr::gpsk
