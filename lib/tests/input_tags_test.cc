// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/input_tags.h"

#include <gmock/gmock.h>

#include <cstdint>
#include <vector>

namespace gr::gpsk {
namespace {

// The overloads of gr::block_detail in GNU Radio 3.10, or without an Id in 3.11.
template <typename... Id>
struct fake_detail {
    std::vector<uint64_t> asked;

    uint64_t nitems_read(unsigned port) const { return 1000 * uint64_t{ port }; }
    void get_tags_in_range(
        std::vector<tag_t>&, unsigned port, uint64_t start, uint64_t end, Id... id)
    {
        asked = { port, start, end, static_cast<uint64_t>(id)... };
    }
    void get_tags_in_range(
        std::vector<tag_t>&, unsigned, uint64_t, uint64_t, const pmt::pmt_t& key, Id...);
};

TEST(input_tags, are_asked_for_as_each_gnuradio_wants)
{
    std::vector<tag_t> tags;
    fake_detail<long> with_id;
    get_input_tags(with_id, tags, 2, 30, 7);
    EXPECT_THAT(with_id.asked, testing::ElementsAre(2, 2000, 2030, 7));

    fake_detail<> without_id;
    get_input_tags(without_id, tags, 2, 30, 7);
    EXPECT_THAT(without_id.asked, testing::ElementsAre(2, 2000, 2030));
}

} // namespace
} // namespace gr::gpsk
