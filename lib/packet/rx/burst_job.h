// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "packet/rx/code_directory.h"
#include "waveform/waveform.h"

#include <any>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

namespace gr::gpsk {

//! The codewords of a packet whose statistics a receiver keeps for display.
constexpr int shown_codewords = 1024;

//! Whole seconds, and their fraction.
using burst_time = std::pair<uint64_t, double>;

//! A packet that was demodulated to its end.
struct received_packet {
    packet_header header;
    const code* payload_code = nullptr;
    bool crc_ok = false;
    int rounds = 0; //!< of feedback
    bytes payload;
    burst_report burst;
    std::optional<burst_time> time; //!< of its first sample
    bool has_echoes = false;        //!< as demodulator's
    //! Only if they were asked for: the paper's decision on each codeword, and the K
    //! coordinates of its statistic at unit length.
    std::vector<int32_t> decisions;
    std::vector<sample> statistics;
};

/*!
 * A burst whose header was good, with all that it takes to read the payload.
 *
 * It owns its samples, so any one thread may work on it, and it can wait for more of them
 * or for time. It is used again for later bursts, and keeps its memory.
 */
struct burst_job {
    burst_job(int antennas, int chain_count)
        : samples(antennas), chains(antennas, chain_count)
    {
    }

    //! Takes up the burst whose header `source` has just read. `margin` is how far a
    //! demodulator reads to each side of its slots.
    void start(demodulator& source,
               const packet_header& header,
               const code_list& named,
               int margin);
    //! Swaps I and Q in the chains, or swaps them back.
    void swap_iq();
    //! Names the packet's code, from `codes`, and reports on its codewords if asked to.
    void report_as(size_t number);
    //! The same for a payload that will not be read. Which code and which way round it
    //! was sent is unknown, and those of the last good packet are the likeliest. Returns
    //! false if it was cut off before its end in that code.
    bool report_failure(const payload_code* last_good, bool was_swapped);

    bool has_every_code_failed() const { return tried == codes.size(); }
    //! The work before its next chance to succeed, roughly. A first pass counts as 0.
    int64_t price() const;

    // What the burst finder gives it.
    code_list codes; //!< each is tried as its length is reached, until the CRC is right
    std::any origin; //!< the demodulator at the end of the header
    history samples;
    sample_range span;       //!< of the samples that it has room for
    int64_t payload_end = 0; //!< in the first code, if the clocks do not drift
    bool is_reported = false;

    // How far it has come.
    std::any
        bookmark; //!< the demodulator at the end of the chains, unless they are empty
    received_chains chains;
    int64_t wanted = 0;              //!< it cannot go on until the samples reach this one
    size_t tried = 0;                //!< the codes that have failed
    bool has_had_first_pass = false; //!< in the next code
    bool is_swapped = false;         //!< the chains, by swap_iq()
    received_packet packet;
};

} // namespace gr::gpsk
