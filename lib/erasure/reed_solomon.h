// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// A systematic Reed-Solomon code over GF(256), whose arithmetic is ISA-L's. A block has k
// data rows, with the indices 0 to k - 1. The repair row with the index i, from k to 255,
// is the sum over j of data row j / (i XOR j). That is a Cauchy matrix, so any k rows
// give back the data.

#include <gnuradio/gpsk/api.h>

#include <cstdint>
#include <vector>

namespace gr::gpsk::erasure {

constexpr int most_rows = 256;

//! Writes the repair rows from the index `first` on. Every row has `length` bytes.
GPSK_API void make_repair(const std::vector<uint8_t*>& data,
                          int first,
                          const std::vector<uint8_t*>& repair,
                          int length);

//! Row j is data row j if indices[j] is j, and else the repair row of that index, which
//! this replaces with data row j.
GPSK_API void
restore(const std::vector<uint8_t*>& rows, const std::vector<int>& indices, int length);

} // namespace gr::gpsk::erasure
