// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// What a header calls a code. It is a wire format: docs/packet-format.md specifies it.

#include "code/code.h"

#include <string>
#include <vector>

namespace gr::gpsk {

namespace format {

//! The largest code, or half of a product, that format 2 sends. A receiver builds one in
//! a tenth of a second and 15 MB.
constexpr int max_labelled_size = 1 << 18;

} // namespace format

//! Whether format 2 can send a code.
bool fits_format_2(const code& c);

//! A code's id in a format version. Refuses a code that the version cannot send.
int id_of(const code& c, int version);

/*!
 * The specs of the built-in codes that an id may stand for. They may name no code.
 *
 * In format 2 there is at most one. Format 1's id is a checksum, so there it is all that
 * have this id among the specs that format 2 could name.
 */
std::vector<std::string> specs_with_id(int id, int version, design shape);

} // namespace gr::gpsk
