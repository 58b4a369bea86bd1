// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "code/code.h"

namespace gr::gpsk {

//! The stored code of 2^bits points with 2 or 4 coordinates. Refuses any other size.
factor dense_factor(int bits, int coordinates);

} // namespace gr::gpsk
