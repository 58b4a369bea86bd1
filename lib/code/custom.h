// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// Users' own layered codes.

#include "code/code.h"

#include <string>
#include <string_view>
#include <vector>

namespace gr::gpsk {

//! Checks the layers. A block_length of 0 is the shortest that they fit.
code custom_code(std::vector<layer> layers, int block_length);

//! The same from JSON text, or from a file of it.
code code_from_json(std::string_view text);
code code_from_file(const std::string& path);

} // namespace gr::gpsk
