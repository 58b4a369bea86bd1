// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/planes.h"

namespace gr::gpsk {

//! Sorts blocks of a stream into planes: sample t of block i becomes item t, column i.
void split_blocks(const sample* stream, int block_length, int count, rows blocks);

//! to[column][r] = from[r][column]. It touches no other value, so needs no margins.
void transpose(const_rows from, int row_count, int columns, rows to);

} // namespace gr::gpsk
