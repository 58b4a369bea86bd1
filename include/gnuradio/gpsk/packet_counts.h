// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>

namespace gr::gpsk {

//! What a packet receiver has seen. Each detection ends in one of the next five counts.
struct packet_counts {
    uint64_t detections = 0;
    uint64_t header_failures = 0;
    uint64_t code_mismatches = 0; //!< a good header, of another code or format version
    uint64_t interruptions = 0;   //!< cut by lost samples, NaN, a new packet or the end
    uint64_t crc_failures = 0;
    uint64_t packets_ok = 0;
    //! The header and CRC failures in which echoes were stronger than the noise.
    uint64_t echo_failures = 0;
    bool swapped_iq = false; //!< the samples have I and Q swapped, and were read so
};

} // namespace gr::gpsk
