// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "packet/code_directory.h"
#include "packet/section_reader.h"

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
    //! These two are empty unless they were asked for. The first has the paper's decision
    //! on each codeword, and the second the K coordinates of its statistic at unit
    //! length.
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

    //! `source` is at the end of the header, and must outlast the reading. Each code is
    //! tried as its length is reached, until one gives a right CRC.
    void
    start(demodulator& source, const packet_header& header, const demapper_list& codes);
    //! Reads as far as it can with the samples before `end`. Gives the packet once it is
    //! whole, which holds until the next start().
    const received_packet* read(const history& samples, int64_t end);
    //! No more of it will come. Gives the packet as failed, if any code's length was
    //! reached.
    const received_packet* give_up();

private:
    const received_packet* conclude(const std::shared_ptr<chain_demapper>& demapper);
    void report(chain_demapper& demapper, int codewords);

    section_reader d_section;
    demodulator* d_source = nullptr;
    demapper_list d_codes;
    size_t d_tried = 0;
    std::shared_ptr<chain_demapper> d_last_good;
    bool d_reporting = false;
    streams d_unit_statistics;
    received_packet d_packet;
};

} // namespace gr::gpsk
