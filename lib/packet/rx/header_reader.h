// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "packet/rx/section_reader.h"

#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <vector>

namespace gr::gpsk {

//! Reads a burst's header as its samples come in. The header's code tells the sender's
//! design, so it tries that of each design in turn.
class header_reader
{
public:
    //! `likely` is the design to try first.
    header_reader(const synchroniser& waveform, design likely, int max_rounds);

    void start(demodulator& source);
    //! Reads as far as it can. Returns whether it has finished. `gives_way` may end a try
    //! after the first, given the sample at which that would end.
    bool read(const history& samples, const std::function<bool(int64_t)>& gives_way);

    //! Once finished: the header, unless it was damaged, and the design that it came in.
    const std::optional<packet_header>& header() const { return d_header; }
    design shape() const { return d_demappers[d_tried].definition().shape; }
    //! The sample after the last that any of its tries needed.
    int64_t reach() const { return d_reach; }

private:
    int codewords() const
    {
        return header_section().codewords(d_demappers[d_tried].groups());
    }
    void decode();

    int d_max_rounds;
    std::vector<chain_demapper> d_demappers;
    received_chains d_chains;
    section_reader d_section;
    demodulator* d_source = nullptr;
    size_t d_tried = 0;
    int64_t d_reach = 0;
    int64_t d_try_end = 0;
    header_block d_block{};
    std::optional<packet_header> d_header;
};

} // namespace gr::gpsk
