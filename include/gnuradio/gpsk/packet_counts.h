// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>

namespace gr::gpsk {

//! What a packet receiver has seen. No count ever falls. A burst is counted once it has
//! its outcome, so the detections are the sum of the next five counts and the overloads.
struct packet_counts {
    uint64_t detections = 0;
    uint64_t header_failures = 0;
    uint64_t code_mismatches = 0; //!< a good header, of another code or format version
    uint64_t interruptions = 0;   //!< cut by lost samples, NaN, a new packet or the end
    uint64_t crc_failures = 0;
    uint64_t packets_ok = 0;
    //! The header and CRC failures in which echoes were stronger than the noise.
    uint64_t echo_failures = 0;
    bool swapped_iq = false; //!< some burst had I and Q swapped, and was read so
    //! The packets that a receiver in real time gave up, for lack of time.
    uint64_t overloads = 0;
};

} // namespace gr::gpsk
