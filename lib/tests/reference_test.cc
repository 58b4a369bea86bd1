// SPDX-License-Identifier: GPL-3.0-or-later
// The filters that carry a reference along the blocks, against plain versions.

#include "spacetime/encode/stream_encoder.h"
#include "spacetime/iterative/reference_smoother.h"
#include "support/phasors.h"
#include "tests/fixtures.h"
#include "tests/oracle.h"

#include <algorithm>
#include <cmath>
#include <complex>
#include <numeric>
#include <random>
#include <tuple>
#include <vector>

namespace gr::gpsk {
namespace {

//! One step of reference_filter.h's formulas, on matrices.
struct plain_filter_step {
    plain_filter_step(const filter_model& model,
                      const oracle::matrix& f,
                      const oracle::matrix& y,
                      const std::vector<double>& m,
                      double v,
                      double u,
                      bool backward)
        : next(f)
    {
        const int axes = static_cast<int>(m.size());
        const auto turned = [&](const std::vector<double>& s) {
            const oracle::matrix point{
                f.rows,
                f.rows,
                matrix_of(model.shape, reinterpret_cast<const oracle::number*>(s.data()))
            };
            return (backward ? adjoint(point) : point) * f;
        };
        const double energy = std::pow(oracle::norm(f), 2);
        const double g = (v + model.motion) / (v + model.motion + model.noise);
        const double k = (u + model.motion) / (u + model.motion + model.noise);
        std::vector<double> c(axes);
        std::vector<double> d(axes);
        for (int a = 0; a < axes; ++a) {
            std::vector<double> unit(axes);
            unit[a] = 1;
            const oracle::matrix along = turned(unit);
            for (size_t i = 0; i < y.values.size(); ++i)
                c[a] += (std::conj(along.values[i]) * y.values[i]).real() / energy;
            d[a] = (1 - g) * m[a] + g * c[a];
            correlation.push_back(c[a] * energy);
        }
        const auto dot = [](const std::vector<double>& a, const std::vector<double>& b) {
            return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
        };
        const double length = std::sqrt(dot(d, d));
        for (double& part : d)
            part /= length;
        const oracle::matrix kept = turned(d);
        const oracle::matrix unexplained = y - turned(c);
        for (size_t i = 0; i < y.values.size(); ++i)
            next.values[i] =
                kept.values[i] * (1 + k * (dot(c, d) - 1)) + k * unexplained.values[i];
        turn_variance =
            std::min<double>(model.noise,
                             g * model.noise + std::pow(1 - g, 2) * (1 - dot(m, m)) * 2 *
                                                   energy / (axes - 1));
        shape_variance = k * model.noise;
    }

    oracle::matrix next;
    std::vector<double> correlation;
    double turn_variance;
    double shape_variance;
};

SUITE_ON_EACH_TARGET(filters);

TEST_P(filters, carry_a_reference_as_the_plain_filter_does)
{
    constexpr int count = 19;
    constexpr int antennas = 3;
    std::mt19937 random(65);
    std::uniform_real_distribution<double> uniform(0, 0.35);
    for (const design shape : all_designs)
        for (const bool backward : { false, true }) {
            const int slots = block_length_of(shape);
            const int values = antennas * slots;
            const filter_model model{ shape, antennas, 1.3F, 0.02F };
            const streams blocks =
                oracle::noise(antennas, 2 * count * slots, 0.3, random);
            planes state(filter_rows(values), count);
            planes block = state, next = state, mean = state, correlation = state,
                   sums = state;
            std::vector<plain_filter_step> plain;
            for (int i = 0; i < count; ++i) {
                const oracle::matrix f = oracle::block_of(blocks, slots, 2 * i);
                const oracle::matrix y = oracle::block_of(blocks, slots, 2 * i + 1);
                for (int r = 0; r < 2 * values; ++r) {
                    const auto part = [&](const oracle::matrix& x) {
                        const oracle::number value = x(r / 2 % slots, r / 2 / slots);
                        return static_cast<float>(r % 2 == 0 ? value.real()
                                                             : value.imag());
                    };
                    state.row(r)[i] = part(f);
                    block.row(r)[i] = part(y);
                }
                std::vector<double> m(2 * coordinates_of(shape));
                std::generate(m.begin(), m.end(), [&] { return uniform(random); });
                const float v = state.row(turn_variance_row(values))[i] =
                    static_cast<float>(uniform(random));
                const float u = state.row(shape_variance_row(values))[i] =
                    static_cast<float>(uniform(random));
                plain.emplace_back(model, f, y, m, v, u, backward);
                for (size_t a = 0; a < m.size(); ++a) {
                    mean.row(a)[i] = static_cast<float>(m[a]);
                    correlation.row(a)[i] = static_cast<float>(plain[i].correlation[a]);
                }
            }
            const filter_input in{
                rows_of(state), rows_of(block), rows_of(correlation), rows_of(mean)
            };
            if (backward)
                filter_backward(model, in, count, rows_of(next));
            else
                filter_forward(model, in, in.block, count, rows_of(next), rows_of(sums));
            for (int i = 0; i < count; ++i) {
                for (int k = 0; k < values; ++k)
                    ASSERT_LT(std::abs(oracle::number(next.row(2 * k)[i],
                                                      next.row(2 * k + 1)[i]) -
                                       plain[i].next(k % slots, k / slots)),
                              1e-5)
                        << slots;
                EXPECT_NEAR(
                    next.row(turn_variance_row(values))[i], plain[i].turn_variance, 1e-5);
                EXPECT_NEAR(next.row(shape_variance_row(values))[i],
                            plain[i].shape_variance,
                            1e-5);
            }
        }
}

TEST_P(filters, turn_each_slot_by_its_columns_phasor_and_the_common_one)
{
    constexpr int count = 19;
    const filter_model model{ design::real4, 2, 1, 0 };
    const sample common[] = { { 0, 1 }, { 0.6F, 0.8F }, { -1, 0 }, { 0.8F, -0.6F } };
    const auto set = [](planes& p, int k, int i, std::complex<double> value) {
        p.row(2 * k)[i] = static_cast<float>(value.real());
        p.row(2 * k + 1)[i] = static_cast<float>(value.imag());
    };
    planes block(16, count);
    planes turned = block, phasors = block;
    for (int i = 0; i < count; ++i) {
        for (int k = 0; k < 8; ++k)
            set(block, k, i, { 1.0 + k, 0.1 * i });
        set(phasors, 0, i, phasor(0.03 * i));
        set(phasors, 1, i, phasor(0.01 * i));
    }
    for (int step = 0; step < 2; ++step)
        turn_block(
            model, rows_of(block), common, count, rows_of(phasors), rows_of(turned));
    for (int i = 0; i < count; ++i)
        for (int k = 0; k < 8; ++k)
            ASSERT_LT(
                std::abs(oracle::number(turned.row(2 * k)[i], turned.row(2 * k + 1)[i]) -
                         oracle::number(1.0 + k, 0.1 * i) *
                             oracle::number(common[k % 4]) *
                             phasor(0.03 * i + 0.01 * i * (4 + k % 4))),
                1e-5);
}

TEST_P(filters, weigh_a_correlation_by_the_variances_on_both_sides)
{
    const filter_model model{ design::alamouti, 1, 1.5F, 0.25F };
    planes u(6, 1);
    planes weighed = u;
    *u.row(3) = 6;
    *u.row(4) = 0.25F;
    *u.row(5) = 0.5F;
    weigh_correlation(
        model, rows_of(u), u.row(4), nullptr, model.noise, 1, rows_of(weighed));
    EXPECT_FLOAT_EQ(*weighed.row(3), 6 * 2 / (0.25 + 0.25 + 1.5));
    weigh_correlation(model, rows_of(u), u.row(4), u.row(5), 1, 1, rows_of(weighed));
    EXPECT_FLOAT_EQ(*weighed.row(3), 6 * 2 / (0.25 + 0.25 + 0.5));
}

TEST(reference_smoother, measures_the_carrier_the_noise_and_the_channels_motion)
{
    constexpr int codewords = 6001;
    constexpr double carrier = 0.001;
    std::mt19937 random(66);
    for (const auto& [spec, motion, noise] : { std::tuple("gray:6", 0.05, 1.0),
                                               { "gray:6@4", 0.4, 2.0 },
                                               { "v4:1", 0.1, 1.5 } }) {
        const auto c = constellation::make(spec)->definition();
        const int length = c->block_length();
        const int slots = slots_for(codewords, 1, length);
        streams sent(length, slots);
        stream_encoder encoder(c, 0);
        encoder.reference(sent.data(), 0);
        encoder.differential(oracle::indices(c->size(), codewords, random).data(),
                             codewords,
                             sent.data(),
                             length);
        // Each gain takes a random step with each block, and is pulled gently back.
        streams heard = oracle::noise(2, slots, std::sqrt(noise), random);
        const streams walk = oracle::noise(2, slots, std::sqrt(motion), random);
        streams gains = oracle::noise(2, length, 20, random);
        for (int n = 0; n < 2; ++n)
            for (int i = 0; i < slots; ++i)
                for (int m = 0; m < length; ++m) {
                    if (i % length == 0)
                        gains[n][m] += walk[n][i + m] -
                                       gains[n][m] * static_cast<float>(motion / 800);
                    heard[n][i] += gains[n][m] * sent[m][i] * sample(phasor(carrier * i));
                }
        received_chains chains(2, 1);
        chains.start(c->shape);
        chains.append(heard, slots);
        const soft_detector detector(c, soft_detector::purpose::modem);
        reference_smoother smoother(2, 1);
        smoother.start(chains, detector, codewords);
        const std::vector<float> priors(codewords * detector.groups().bits());
        std::vector<float> llrs = priors;
        for (int round = 0; round < 12; ++round)
            smoother.refine(priors.data(), llrs.data());
        EXPECT_NEAR(smoother.residual_carrier(), carrier, 0.1 * carrier) << spec;
        EXPECT_NEAR(smoother.model().noise, noise, 0.1 * noise) << spec;
        EXPECT_NEAR(smoother.model().motion, motion, 0.2 * motion) << spec;
    }
}

} // namespace
} // namespace gr::gpsk
