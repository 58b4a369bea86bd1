// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>

#include <cstdint>
#include <vector>

namespace gr::gpsk {

//! A burst's tags: its length, and its PDU's metadata.
class burst_tags
{
public:
    explicit burst_tags(pmt::pmt_t length_key);

    //! Makes them for a burst of `length` samples. Refuses a tx_time that is no time.
    void prepare(const pmt::pmt_t& metadata, int64_t length);
    //! Puts them on every output, for a burst that starts at this sample.
    void write(const gr::block& block, uint64_t start) const;

private:
    void add(const pmt::pmt_t& key, const pmt::pmt_t& value, int64_t offset = 0);

    pmt::pmt_t d_length_key;
    std::vector<tag_t> d_tags; // their offsets count from the burst's start
};

} // namespace gr::gpsk
