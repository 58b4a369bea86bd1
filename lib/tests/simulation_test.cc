// SPDX-License-Identifier: GPL-3.0-or-later
#include "tests/fixtures.h"
#include "tests/oracle.h"
#include <gnuradio/gpsk/simulator.h>
#include <gnuradio/gpsk/theory.h>

#include <boost/math/special_functions/binomial.hpp>
#include <cmath>
#include <complex>
#include <vector>

namespace gr::gpsk {
namespace {

//! The closed form as the manual prints it.
double closed_form(double g, int diversity)
{
    const double m = std::sqrt(g / (1 + g));
    double sum = 0;
    for (int k = 0; k < diversity; ++k)
        sum += boost::math::binomial_coefficient<double>(diversity - 1 + k, k) *
               std::pow((1 + m) / 2, k);
    return std::pow((1 - m) / 2, diversity) * sum;
}

double g_of(double distance, double snr_db, bool coherent)
{
    const double rho = std::pow(10, snr_db / 10);
    return distance * distance * (coherent ? rho / 4 : rho * rho / (4 * (1 + 2 * rho)));
}

codebook::sptr codebook_of(const constellation& c, int size)
{
    std::vector<std::complex<double>> entries;
    for (int index = 0; index < size; ++index)
        for (const auto entry : c.matrix(index))
            entries.push_back(entry);
    return codebook::make(entries, c.block_length());
}

sim_counts total(const std::vector<sim_counts>& chunks)
{
    sim_counts sum;
    for (const sim_counts& chunk : chunks) {
        sum.trials += chunk.trials;
        sum.errors += chunk.errors;
        sum.bits += chunk.bits;
        sum.bit_errors += chunk.bit_errors;
    }
    return sum;
}

void expect_rate(const sim_counts& counts, double rate)
{
    const double expected = rate * static_cast<double>(counts.trials);
    EXPECT_NEAR(static_cast<double>(counts.errors), expected, 4 * std::sqrt(expected));
}

TEST(theory, gives_the_closed_form_below_the_papers_bound)
{
    for (const int diversity : { 1, 4, 24, 128 })
        for (const double snr_db : { -10, 5, 20 })
            for (const bool coherent : { false, true }) {
                const double g = g_of(0.7, snr_db, coherent);
                const double exact = pairwise_error(0.7, diversity, snr_db, coherent);
                EXPECT_NEAR(exact / closed_form(g, diversity), 1, 1e-10);
                EXPECT_DOUBLE_EQ(pairwise_bound(0.7, diversity, snr_db, coherent),
                                 std::pow(1 + g, -diversity) / 2);
                EXPECT_LT(exact, pairwise_bound(0.7, diversity, snr_db, coherent));
            }
}

TEST(theory, has_union_bounds_that_sum_over_every_pair)
{
    for (const char* spec :
         { "o:5", "v1:6", "v2:8@4", "v3:3", "v4-strict:2", "o:3+v2:4" }) {
        const auto c = constellation::make(spec);
        const int slots = c->block_length();
        double exact = 0;
        double loose = 0;
        for (int a = 0; a < c->size(); ++a)
            for (int b = 0; b < a; ++b) {
                const double g =
                    g_of(norm(oracle::codeword(*c, a) - oracle::codeword(*c, b)) /
                             std::sqrt(slots),
                         12,
                         false);
                exact += 2 * closed_form(g, 2 * slots) / c->size();
                loose += std::pow(1 + g, -2 * slots) / c->size();
            }
        const auto listed = codebook_of(*c, c->size());
        EXPECT_NEAR(union_bound(*c, { 12 }, 2)[0] / exact, 1, 1e-5) << spec;
        EXPECT_NEAR(union_bound(*c, { 12 }, 2, false, false)[0] / loose, 1, 1e-5) << spec;
        EXPECT_NEAR(union_bound(*listed, { 12 }, 2)[0] / exact, 1, 1e-4) << spec;
        EXPECT_NEAR(union_bound(*listed, { 12 }, 2, false, false)[0] / loose, 1, 1e-4)
            << spec;
    }
    EXPECT_THAT([] { union_bound(*constellation::make("v3:200"), { 1 }); },
                is_refused_with("too many pairs"));
}

TEST(simulation, of_two_codewords_gives_their_pairwise_error)
{
    for (const char* spec : { "o:4", "o:4@4", "o:4+o:4" })
        for (const bool coherent : { false, true }) {
            const auto c = constellation::make(spec);
            const simulator pair(codebook_of(*c, 2), { 2, 0, coherent });
            expect_rate(total(pair.run(3, 0, 200'000)),
                        closed_form(g_of(2 * c->diversity_product(), 3, coherent),
                                    2 * c->block_length()));
        }
}

TEST(simulation, of_unequal_singular_values_agrees_with_the_theory)
{
    const auto pair = codebook::make({ 1, 0, 0, 1, -1, 0, 0, std::polar(1.0, 0.5) }, 2);
    expect_rate(total(simulator(pair, {}).run(9, 0, 500'000)),
                union_bound(*pair, { 9 })[0]);
}

// Binary DPSK and PSK on one antenna have closed forms in every channel.
TEST(simulation, of_binary_psk_follows_the_k_factor_and_doppler)
{
    const auto binary = codebook::make({ 1, -1 }, 1);
    const auto counts = [&](const sim_settings& settings) {
        return total(simulator(binary, settings).run(10, 0, 1'000'000));
    };
    expect_rate(counts({ 1, 0, false, 4 }), 5.0 / (2 * 15) * std::exp(-4.0 * 10 / 15));

    const double correlation = std::cyl_bessel_j(0, two_pi * 0.1);
    expect_rate(counts({ 1, 0, false, 0, 0.1 }), (1 + 10 * (1 - correlation)) / 22);
    expect_rate(counts({ 1, 0, true, 0, 0.1 }), closed_form(10, 1));
}

TEST(simulation, counts_alike_for_layers_and_for_the_list_of_their_matrices)
{
    const auto c = constellation::make("v3:2");
    for (const sim_settings& settings : { sim_settings{ 2, 1 },
                                          sim_settings{ 2, 0, true, 1, 0.01 },
                                          sim_settings{ 2, 0, false, 0, 0.01 } }) {
        const sim_counts layered = total(simulator(c, settings).run(9, 0, 50'000));
        const sim_counts listed =
            total(simulator(codebook_of(*c, c->size()), settings).run(9, 0, 50'000));
        EXPECT_GT(layered.errors, 500U);
        EXPECT_NEAR(static_cast<double>(layered.errors),
                    static_cast<double>(listed.errors),
                    2); // float ties
    }
}

TEST(simulation, counts_the_bits_of_gray_labels)
{
    // Coherent O(4) is four binary decisions, each between points at distance 1.
    const sim_counts counts =
        total(simulator(constellation::make("o:4"), { 1, 0, true }).run(8, 0, 500'000));
    EXPECT_EQ(counts.bits, 2'000'000U);
    EXPECT_NEAR(static_cast<double>(counts.bit_errors) / 2e6 /
                    closed_form(g_of(1, 8, true), 2),
                1,
                0.02);
}

TEST(simulation, gives_each_chunk_the_same_counts_however_the_work_is_shared)
{
    for (const double doppler : { 0.0, 0.002 }) {
        const simulator sim(constellation::make("v3:3"), { 2, 0, false, 0, doppler, 7 });
        const auto together = sim.run(12, 0, 5 * sim.chunk_trials() + 77, 3);
        ASSERT_EQ(together.size(), 6U);
        EXPECT_EQ(together[5].trials, 77U);
        for (int chunk = 0; chunk < 6; ++chunk) {
            const sim_counts alone = sim.run(12, chunk, together[chunk].trials, 1).at(0);
            EXPECT_EQ(alone.errors, together[chunk].errors);
            EXPECT_EQ(alone.bit_errors, together[chunk].bit_errors);
        }
        EXPECT_NE(together[0].errors, together[1].errors);
    }
}

TEST(codebooks, must_be_unitary_and_distinct)
{
    EXPECT_THAT(
        [] {
            codebook::make({ 1, 0.9 }, 1);
        },
        is_refused_with("matrix 1 is not unitary"));
    EXPECT_THAT(
        [] {
            codebook::make({ NAN, 1 }, 1);
        },
        is_refused_with("matrix 0 is not unitary"));
    EXPECT_THAT(
        [] {
            codebook::make({ 1, -1, 1 }, 1);
        },
        is_refused_with("0 and 2 are the same"));
    const auto typed = codebook::make({ 1, { 0.707, 0.707 } }, 1);
    EXPECT_LT(std::abs(typed->matrix(1)[0] - std::polar(1.0, pi / 4)), 1e-15);
}

} // namespace
} // namespace gr::gpsk
