// SPDX-License-Identifier: GPL-3.0-or-later
#include "code/packing.h"
#include "tests/fixtures.h"
#include "tests/oracle.h"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <memory>
#include <numeric>
#include <random>
#include <string>
#include <vector>

namespace gr::gpsk {
namespace {

grouping groups_of(const std::string& spec)
{
    return grouping(constellation::make(spec)->definition());
}

//! Runs a packer to the end, with at most `step` items of input and of room in a call.
template <typename Packer>
auto pack(const grouping& groups, const std::vector<typename Packer::input>& in, int step)
{
    Packer packer(groups);
    std::vector<typename Packer::output> out;
    std::vector<typename Packer::output> room(step);
    for (int at = 0;;) {
        const int left = static_cast<int>(in.size()) - at;
        const progress done = packer.run(
            in.data() + at, std::min(step, left), room.data(), step, left <= step);
        out.insert(out.end(), room.begin(), room.begin() + done.produced);
        at += done.consumed;
        if (left == 0 && done.produced == 0)
            return out;
    }
}

TEST(labels, are_a_permutation)
{
    for (const char* spec :
         { "o:8", "v1:8", "v2:16", "v3:1", "v4:1", "o:4+v2:8", "v3:3" }) {
        const auto c = constellation::make(spec);
        for (int index = 0; index < c->size(); ++index)
            ASSERT_EQ(c->index_of_label(c->label(index)), index) << spec;
    }
}

TEST(labels, differ_in_one_bit_between_neighbours_on_a_ring)
{
    for (const char* spec :
         { "o:2", "o:32", "v1:16", "v2:8", "v2:64", "v4:1", "o:4+o:8" }) {
        const auto c = constellation::make(spec);
        int first = 0;
        for (const layer& rings : c->layers()) {
            int size = 1;
            for (const ring& r : rings)
                size *= r.order;
            int stride = size;
            for (const ring& r : rings) {
                stride /= r.order;
                for (int i = 0; i < size && r.order > 1; ++i) {
                    const int digit = i / stride % r.order;
                    const int next = i + ((digit + 1) % r.order - digit) * stride;
                    ASSERT_EQ(
                        __builtin_popcount(c->label(first + i) ^ c->label(first + next)),
                        1)
                        << spec;
                }
            }
            first += size;
        }
    }
}

TEST(labels, keep_their_wire_format)
{
    // Two bits for the layer (00, 11, 01, 10), then the Gray code of each ring's digit.
    const auto c = constellation::make("v2:8");
    EXPECT_EQ(c->label(0 * 16 + 2 * 4 + 3), 0b00'11'10);
    EXPECT_EQ(c->label(1 * 16 + 1 * 4 + 0), 0b11'01'00);
    EXPECT_EQ(c->label(2 * 16 + 0 * 4 + 2), 0b01'00'11);
    EXPECT_EQ(c->label(3 * 16 + 3 * 4 + 1), 0b10'10'01);
}

TEST(groups, keep_97_percent_of_the_rate_at_every_size)
{
    for (int size = 16; size < max_code_size; size += 1 + size / 997) {
        const layer_set points({ { { 1, size, 0 }, { 0, 1, 0 } } });
        const grouping groups(std::make_shared<code>(
            code{ "", design::alamouti, { { points, labelling(points) } } }));
        ASSERT_GE(groups.bits(), 0.97 * groups.length() * std::log2(size)) << size;
    }
}

TEST(groups, are_digits_with_the_most_significant_first)
{
    // 582^6 is just above 2^55, so six codewords of V3(5) carry 55 bits.
    std::vector<uint8_t> bytes(7);
    bytes[5] = 0x05; // the 55 bits are the number 5 * 2^7 + 1 = 641 = 582 + 59
    bytes[6] = 0x02;
    EXPECT_THAT(pack<bit_mapper>(groups_of("v3:5"), bytes, 64),
                testing::ElementsAre(0, 0, 0, 0, 1, 59, 0));
}

TEST(packing, restores_every_length_however_the_stream_is_cut)
{
    std::mt19937 random(1);
    for (const char* spec : { "o:2", "o:3", "v2:8", "v3:2", "v3:5", "v4:4", "o:32768" }) {
        const grouping groups = groups_of(spec);
        for (int length = 0; length < 70; ++length) {
            const auto values = oracle::indices(256, length, random);
            std::vector<uint8_t> bytes(values.begin(), values.end());
            const auto indices = pack<bit_mapper>(groups, bytes, 1000);
            ASSERT_EQ(pack<bit_mapper>(groups, bytes, 1 + length % 5), indices) << spec;
            ASSERT_EQ(indices.size(), groups.codewords_for(8 * length));

            const auto restored = pack<bit_demapper>(groups, indices, 1 + length % 7);
            ASSERT_GE(restored.size(), bytes.size()) << spec;
            ASSERT_LE(restored.size(), bytes.size() + (groups.code_size() > 256 ? 3 : 0));
            bytes.resize(restored.size()); // the padding is zero
            ASSERT_EQ(restored, bytes) << spec;
        }
    }
}

} // namespace
} // namespace gr::gpsk
