// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "packet/rx/code_directory.h"
#include "packet/rx/section_reader.h"

#include <cstdint>
#include <memory>
#include <vector>

namespace gr::gpsk {

//! The codewords of a packet whose statistics a receiver keeps for display.
constexpr int shown_codewords = 1024;

//! A packet that was demodulated to its end.
struct received_packet {
    packet_header header;
    const code* payload_code = nullptr;
    bool crc_ok = false;
    int rounds = 0; //!< of feedback
    bytes payload;
    burst_report burst;
    sample_range preamble;
    int64_t end = 0;         //!< the sample after its last slot
    bool has_echoes = false; //!< as demodulator's
    //! So few bits were wrong that no other burst can have overlapped it by half a
    //! preamble.
    bool is_clean = false;
    //! Only if they were asked for: the paper's decision on each codeword, and the K
    //! coordinates of its statistic at unit length.
    std::vector<int32_t> decisions;
    std::vector<sample> statistics;
};

//! Reads the payload that a header announces, as its samples come in.
class payload_reader
{
public:
    payload_reader(const synchroniser& waveform, int max_rounds);

    //! Whether packets come with their decisions and statistics.
    void set_reporting(bool reporting) { d_reporting = reporting; }

    /*!
     * \param source is at the end of the header, and must outlast the reading
     * \param codes each is tried as its length is reached, until one gives a right CRC
     * \param last_good the code that last came through, if any did
     */
    void start(demodulator& source,
               const packet_header& header,
               const demapper_list& codes,
               const code* last_good);
    //! Reads as far as it can with the samples before `end`. Returns whether they hold
    //! the whole payload, in the code that is to be tried next.
    bool collect(const history& samples, int64_t end);
    //! Whether that is the only code, so that decode() settles the packet.
    bool has_one_code() const { return d_codes.size() == 1; }

    //! Tries the code whose payload is whole, unless it already has. It does not use the
    //! source, so any thread may call it. Returns whether the packet is settled.
    bool decode();
    //! No more of it will come. Returns whether that settles it as a failed packet, which
    //! needs some code's length to have been reached.
    bool give_up();
    //! Once settled. It holds until the next start().
    const received_packet& packet() const { return d_packet; }

private:
    void conclude(chain_demapper& demapper);
    void report(chain_demapper& demapper, int codewords);

    section_reader d_section;
    demodulator* d_source = nullptr;
    demapper_list d_codes;
    size_t d_tried = 0;
    size_t d_last_good = 0; // its place among the codes, or else their count
    bool d_is_settled = false;
    bool d_reporting = false;
    streams d_unit_statistics;
    received_packet d_packet;
};

} // namespace gr::gpsk
