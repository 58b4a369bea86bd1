// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "code/code.h"

#include <string_view>

namespace gr::gpsk {

//! Builds the code that a spec names. An error starts with the spec.
code parse_spec(std::string_view spec, bool allow_files = false);

} // namespace gr::gpsk
