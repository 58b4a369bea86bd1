// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/tags.h>

#include <cstdint>
#include <vector>

namespace gr::gpsk {

//! The tags on an input's next `count` items, from a block_detail of GNU Radio 3.10.
template <typename Detail>
auto get_input_tags(
    Detail& detail, std::vector<tag_t>& tags, int port, int count, long id)
    -> decltype(detail.get_tags_in_range(tags, port, 0, 0, id))
{
    const uint64_t first = detail.nitems_read(port);
    detail.get_tags_in_range(tags, port, first, first + count, id);
}

//! The same for GNU Radio 3.11, which does not ask for the reading block's id.
template <typename Detail>
auto get_input_tags(Detail& detail, std::vector<tag_t>& tags, int port, int count, long)
    -> decltype(detail.get_tags_in_range(tags, port, 0, 0))
{
    const uint64_t first = detail.nitems_read(port);
    detail.get_tags_in_range(tags, port, first, first + count);
}

} // namespace gr::gpsk
