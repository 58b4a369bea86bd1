// SPDX-License-Identifier: GPL-3.0-or-later
#include "tests/fixtures.h"
#include "tests/oracle.h"

#include <algorithm>
#include <cmath>
#include <complex>
#include <fstream>
#include <istream>
#include <string>
#include <utility>
#include <vector>

namespace gr::gpsk {
namespace {

struct reference_row {
    std::string spec;
    int block_length;
    int size;
    double diversity_product;
};

std::vector<reference_row> reference_rows()
{
    std::ifstream file(GPSK_TEST_DATA "/constellations.csv");
    std::vector<reference_row> rows;
    std::string heading;
    file >> heading;
    char comma = 0;
    for (reference_row r; std::getline(file >> std::ws, r.spec, ',') >> r.block_length >>
                          comma >> r.size >> comma >> r.diversity_product;)
        rows.push_back(r);
    return rows;
}

TEST(codes, have_the_reference_sizes_and_diversity_products)
{
    ASSERT_EQ(reference_rows().size(), 43U);
    for (const reference_row& row : reference_rows()) {
        const auto c = constellation::make(row.spec);
        EXPECT_EQ(c->name(), row.spec);
        EXPECT_EQ(c->block_length(), row.block_length) << row.spec;
        EXPECT_EQ(c->size(), row.size) << row.spec;
        EXPECT_NEAR(c->diversity_product(), row.diversity_product, 6e-7) << row.spec;
    }
}

TEST(codes, are_unitary)
{
    for (const reference_row& row : reference_rows()) {
        const auto c = constellation::make(row.spec);
        double worst = 0;
        for (int index = 0; index < c->size(); ++index) {
            const oracle::matrix s = oracle::codeword(*c, index);
            worst = std::max(worst, norm(adjoint(s) * s - oracle::identity(s.rows)));
        }
        EXPECT_LT(worst, 1e-14) << row.spec;
    }
}

TEST(codes, have_the_diversity_product_that_determinants_give)
{
    for (const char* spec : { "o:2",
                              "o:7",
                              "v1:4",
                              "v1:10",
                              "v2:4",
                              "v2:6",
                              "v2:14",
                              "v3:1",
                              "v3:4",
                              "v2:8@4",
                              "v3:3@4",
                              "v1:6@4",
                              "v4:1",
                              "v4:2",
                              "v4-strict:2",
                              "o:3+v2:4" }) {
        const auto c = constellation::make(spec);
        double least = HUGE_VAL;
        for (int a = 0; a < c->size(); ++a)
            for (int b = 0; b < a; ++b)
                least = std::min(least,
                                 absolute_determinant(oracle::codeword(*c, a) -
                                                      oracle::codeword(*c, b)));
        EXPECT_NEAR(
            c->diversity_product(), std::pow(least, 1.0 / c->block_length()) / 2, 1e-12)
            << spec;
    }
}

TEST(codes, number_their_points_by_layer_with_the_first_ring_most_significant)
{
    // V3(1): the layer at latitude 0 has a = 0, and the one at pi / 2 has b = 0.
    const auto v3 = constellation::make("v3:1");
    EXPECT_LT(std::abs(v3->point(1)[1] - std::complex<double>(0, 1)), 1e-15);
    EXPECT_LT(std::abs(v3->point(6)[0] + 1.0), 1e-15);

    const auto z = constellation::make("o:8")->point(3 * 8 + 5);
    EXPECT_LT(std::abs(z[0] - std::polar(std::sqrt(0.5), two_pi * 3 / 8)), 1e-15);
    EXPECT_LT(std::abs(z[1] - std::polar(std::sqrt(0.5), two_pi * 5 / 8)), 1e-15);
}

TEST(codes, number_a_product_with_its_first_half_most_significant)
{
    const auto a = constellation::make("v2:8")->point(17);
    const auto b = constellation::make("v3:2")->point(29);
    const auto z = constellation::make("v2:8+v3:2")->point(17 * 41 + 29);
    for (int k = 0; k < 4; ++k)
        EXPECT_LT(std::abs(z[k] * std::sqrt(2.0) - (k < 2 ? a[k] : b[k - 2])), 1e-15);
}

TEST(codes, have_the_corrected_radius_of_v1_10)
{
    EXPECT_NEAR(constellation::make("v1:10")->layers()[1][0].radius, 0.356, 5e-4);
}

TEST(specs, may_be_spelt_as_in_the_paper)
{
    EXPECT_EQ(constellation::make(" V3 ( 5 ) ")->name(), "v3:5");
    EXPECT_EQ(constellation::make("V2(8) @ 4")->name(), "v2:8@4");
    EXPECT_EQ(constellation::make("O(4) + V_2 : 8")->name(), "o:4+v2:8");
    EXPECT_EQ(constellation::make("V4-Strict:2")->name(), "v4-strict:2");
}

TEST(specs, are_refused_with_the_cause)
{
    const std::pair<const char*, const char*> cases[] = {
        { "v2:7", "v2:7: n must be even and at least 4 (try v2:6 or v2:8)" },
        { "", "empty" },
        { "v5:3", "unknown family" },
        { "v3", "n is missing" },
        { "v3:-1", "whole number" },
        { "v3:2.5", "unexpected text" },
        { "o:1", "at least 2" },
        { "v4-strict:1", "at least 2" },
        { "v4:2@4", "only after a 2x2 code" },
        { "v4:1+o:4", "v4:1 is not one" },
        { "o:2+o:2+o:2", "unexpected text" },
        { "o:32769", "2^30" },
        { "v3:99999999999999999999", "2^30" },
        { "v4:30000", "2^30" },
        { "o:200+o:200", "2^30" },
    };
    for (const auto& bad : cases)
        EXPECT_THAT([&] { constellation::make(bad.first); }, is_refused_with(bad.second));
    EXPECT_EQ(constellation::make("o:32768")->size(), 1 << 30);
}

} // namespace
} // namespace gr::gpsk
