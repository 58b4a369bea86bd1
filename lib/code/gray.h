// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "code/code.h"

namespace gr::gpsk {

//! gray:B, a 2x2 code of 2^B points whose labels suit error correction.
factor gray_factor(int bits);

} // namespace gr::gpsk
