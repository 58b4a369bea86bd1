// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "code/code.h"

#include <string_view>

namespace gr::gpsk {

//! shell:B, a gray code on several radii. It is a wire format: docs/codes.md specifies
//! it.
code shell_code(int bits);

//! The error correction with which a shell code needs the least SNR for its rate.
std::string_view recommended_fec(const code& shells);

} // namespace gr::gpsk
