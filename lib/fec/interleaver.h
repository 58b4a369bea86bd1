// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "fec/scheme.h"

#include <cstdint>
#include <vector>

namespace gr::gpsk {

//! Puncturing and interleaving, as one table. It keeps the last one that it made.
class interleaver
{
public:
    //! It has room for so many bytes at once, and grows for more.
    explicit interleaver(int most_bytes = 0);

    //! For each place on the air, the number of the mother code's bit that goes there.
    //! It holds until the next call.
    const std::vector<int32_t>& sources(const fec_scheme& fec, int byte_count);

private:
    const fec_scheme* d_fec = nullptr;
    int d_byte_count = 0;
    std::vector<int32_t> d_sources;
};

} // namespace gr::gpsk
