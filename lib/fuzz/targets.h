// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// The fuzz targets. Each takes any bytes, and throws if a promise is broken.

#include <string_view>

namespace gr::gpsk::fuzz {

//! A spec is refused in one printable line, or gives a code that survives a round trip.
void spec(std::string_view input);
//! A header with a right CRC and any fields is judged rightly, and costs no later packet.
void header(std::string_view input);
//! Damaged samples never give a wrong packet, and the receiver recovers from them.
void samples(std::string_view input);
//! Lost or forged packets of a stream give no wrong datagram, and cost no later stream.
void stream(std::string_view input);

} // namespace gr::gpsk::fuzz
