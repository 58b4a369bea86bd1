// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

namespace gr::gpsk {

//! How far one call got through its input and its output.
struct progress {
    int consumed = 0;
    int produced = 0;
};

} // namespace gr::gpsk
