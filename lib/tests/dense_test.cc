// SPDX-License-Identifier: GPL-3.0-or-later
#include "tests/fixtures.h"
#include "tests/oracle.h"

#include <boost/crc.hpp>

#include <algorithm>
#include <cmath>
#include <complex>
#include <cstdint>
#include <fstream>
#include <string>
#include <utility>
#include <vector>

namespace gr::gpsk {
namespace {

constellation::sptr dense(int bits, const char* suffix = "")
{
    return constellation::make("dense:" + std::to_string(bits) + suffix);
}

double distance(const std::vector<oracle::number>& a,
                const std::vector<oracle::number>& b)
{
    double sum = 0;
    for (size_t k = 0; k < a.size(); ++k)
        sum += std::norm(a[k] - b[k]);
    return std::sqrt(sum);
}

TEST(dense_codes, have_exactly_their_bits_and_pass_the_floors)
{
    const double floors[] = {
        0.5, 0.405, 0.344, 0.269, 0.213, 0.172, 0.136, 0.109, 0.086
    };
    for (int bits = 2; bits <= 16; ++bits) {
        EXPECT_EQ(dense(bits)->size(), 1 << bits);
        EXPECT_EQ(dense(bits, "@4")->block_length(), 4);
        if (bits >= 4 && bits <= 12) {
            EXPECT_GT(dense(bits)->diversity_product(), floors[bits - 4]) << bits;
        }
    }
    EXPECT_THAT([] { dense(17); }, is_refused_with("dense:17: B must be from 2 to 16"));
    EXPECT_THAT([] { dense(3, "@8"); }, is_refused_with("from 4 to 16"));
}

TEST(dense_codes, on_the_7_sphere_beat_v4)
{
    EXPECT_NEAR(dense(4, "@8")->diversity_product(), std::sqrt(0.5), 1e-9);
    for (int bits = 5, n = 1; bits <= 16; ++bits) {
        while (constellation::make("v4:" + std::to_string(n))->size() < 1 << bits)
            ++n;
        EXPECT_EQ(dense(bits, "@8")->size(), 1 << bits);
        EXPECT_GT(dense(bits, "@8")->diversity_product(), std::sin(pi / (4 * n))) << bits;
    }
}

TEST(dense_codes, have_their_least_distance_and_label_neighbours_alike)
{
    for (const char* spec :
         { "dense:5", "dense:8", "dense:11", "dense:6@8", "dense:11@8" }) {
        const auto c = constellation::make(spec);
        std::vector<std::vector<oracle::number>> points;
        for (int index = 0; index < c->size(); ++index)
            points.push_back(c->point(index));
        const double claimed = 2 * c->diversity_product();
        double least = 2;
        double pairs = 0;
        double differing = 0;
        for (int a = 0; a < c->size(); ++a)
            for (int b = 0; b < a; ++b)
                if (const double d = distance(points[a], points[b]); d < 1.15 * claimed) {
                    least = std::min(least, d);
                    pairs += 1;
                    differing += __builtin_popcount(c->label(a) ^ c->label(b));
                }
        EXPECT_NEAR(least, claimed, 1e-12) << spec;
        EXPECT_LT(differing / pairs, c->coordinates() == 2 ? 2 : 3)
            << spec; // chance is B / 2
    }
}

// Indices and labels are a wire format. This checksum must never change.
TEST(dense_codes, keep_their_wire_format)
{
    boost::crc_32_type crc;
    const auto add = [&crc](int64_t value) {
        const std::string text = std::to_string(value) + ",";
        crc.process_bytes(text.data(), text.size());
    };
    for (const char* suffix : { "", "@8" })
        for (int bits = *suffix == 0 ? 2 : 4; bits <= 16; ++bits) {
            const auto c = dense(bits, suffix);
            for (const layer& rings : c->layers())
                for (const ring& r : rings)
                    for (const double value : { r.radius, 1.0 * r.order, r.offset })
                        add(std::llround(value * 65537));
            for (int index = 0; index < c->size(); ++index) {
                add(c->label(index));
                ASSERT_EQ(c->index_of_label(c->label(index)), index);
            }
        }
    EXPECT_EQ(crc.checksum(), 3848904396U);
}

TEST(own_codes, are_the_same_from_layers_from_json_and_from_their_spec)
{
    const auto v2 = constellation::make("v2:8");
    const auto own = constellation::make(v2->layers(), 4);
    EXPECT_EQ(own->block_length(), 4);
    EXPECT_DOUBLE_EQ(own->diversity_product(), v2->diversity_product());
    EXPECT_LT(distance(own->point(37), v2->point(37)), 1e-15);
    EXPECT_EQ(constellation::make(own->spec(), false)->name(), own->name());

    const auto typed = constellation::make(
        R"({"layers": [[[0.707, 4], {"radius": 0.707, "order": 4.0}]]} + o:4)");
    EXPECT_LT(distance(typed->point(99), constellation::make("o:4+o:4")->point(99)),
              1e-15);
    EXPECT_EQ(constellation::make(typed->spec())->name(), typed->name());
}

TEST(own_codes, keep_their_name_whatever_the_rounding_of_a_zero)
{
    const auto tiny = constellation::make("[[[1, 4, -1e-32], [0, 1]]]");
    EXPECT_EQ(constellation::make(tiny->spec())->name(), tiny->name());
    EXPECT_EQ(constellation::make("[[[1, 4], [0, 1]]]")->name(), tiny->name());
}

TEST(own_codes, come_from_files_only_where_that_is_allowed)
{
    const std::string path = testing::TempDir() + "gpsk c++ (1).json";
    std::ofstream(path) << "\xef\xbb\xbf[\r\n [[0.6, 3], [0.8, 5, 0.1]]\r\n]\r\n";
    EXPECT_EQ(constellation::make(path + "@4")->block_length(), 4);
    EXPECT_EQ(constellation::make("o:2+" + path)->size(), 60);
    EXPECT_THAT([&] { constellation::make(path, false); },
                is_refused_with("not allowed"));
    std::remove(path.c_str());
    EXPECT_THAT([&] { constellation::make(path); }, is_refused_with("No such file"));
}

TEST(own_codes, are_refused_with_the_cause)
{
    const std::pair<const char*, const char*> cases[] = {
        { "[]", "number of layers" },
        { "[[[1, 4]]]", "layer 0: it has 1 rings" },
        { "[[[1, 4], [0, 1]], [[0.5, 4], [0.5, 4]]]",
          "layer 1: its squared radii sum to 0.5" },
        { "[[[1, 4], [0, 2]]]", "same point twice" },
        { "[[[1, 4], [0, 1]], [[1, 2], [0, 1]]]", "layers 0 and 1 share a point" },
        { "[[[1, 1], [0, 1]]]", "needs two" },
        { "[[[1, 0], [0, 1]]]", "an order is 0" },
        { "[[[1, 2.5], [0, 1]]]", "whole number" },
        { "[[[1, 4, 45], [0, 1]]]", "an offset is 45" },
        { "[[[\"1\", 4], [0, 1]]]", "not a number" },
        { R"([[{"radius": 1, "order": 4, "phase": 1}, [0, 1]]])", "three keys" },
        { "[[[0.6, 99999], [0.8, 99999]]]", "2^30" },
        { R"({"layers": [[[1, 4], [0, 1]]], "block_length": 8})", "take 2 or 4" },
        { "[[[1, 4], [0, 1]]", "not valid JSON" },
        { "[[[[[[[[[[[[[[[[[[[[[[]]]]]]]]]]]]]]]]]]]]]]", "too deeply" },
    };
    for (const auto& bad : cases)
        EXPECT_THAT([&] { constellation::make(bad.first); }, is_refused_with(bad.second));
}

} // namespace
} // namespace gr::gpsk
