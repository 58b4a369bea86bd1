// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "fec/fec.h"
#include "packet/section_reader.h"

namespace gr::gpsk {

//! A packet that was demodulated to its end.
struct received_packet {
    packet_header header;
    bool crc_ok = false;
    bytes payload;
    int64_t sample_offset = 0; //!< of the burst's first sample
    double carrier_offset = 0; //!< cycles per symbol
    std::vector<float> snr_db;
    const section_reader* section = nullptr; //!< has its decisions and statistics
};

//! Reads one packet, from the end of its preamble, as its samples come in.
class packet_reader
{
public:
    enum class state {
        idle,
        header, //!< being read
        bad_header,
        foreign, //!< a good header of another code or version
        payload, //!< being read
        complete,
    };

    packet_reader(const std::shared_ptr<const code>& c,
                  int antennas,
                  int sps,
                  bool feedback);

    void start(const synchronisation& sync,
               const std::vector<antenna_levels>& levels,
               bool exact,
               bool reporting);
    void stop() { d_state = state::idle; }

    state now() const { return d_state; }
    int64_t first_sample() const { return d_sync.first_symbol.whole; }
    //! The sample of the next symbol.
    int64_t position() const { return d_tracker.position(); }

    //! Each reads as far as it can with the samples before `end`.
    state read_header(const history& samples, int64_t end);
    state read_payload(const history& samples, int64_t end);

    const received_packet& packet() const { return d_packet; }

private:
    bool read_section(section_reader& section, const history& samples, int64_t end);
    void start_header();
    //! Decodes a section into `data` until `is_right` takes it, or feedback helps no
    //! more.
    template <typename Check>
    bool decode(section_reader& section,
                int byte_count,
                fec_mode fec,
                int sequence,
                uint8_t* data,
                Check is_right);
    std::optional<packet_header> decode_header();
    void finish_payload();

    int d_sps;
    int d_code_id;
    symbol_tracker d_tracker;
    std::vector<section_reader> d_headers; // for each design, the code's own first
    section_reader d_payload;
    fec_decoder d_fec;
    fec_encoder d_encoder;
    bytes d_scrambled; // as last decoded


    state d_state = state::idle;
    size_t d_design = 0;
    synchronisation d_sync;
    std::vector<antenna_levels> d_levels;
    bool d_exact = false;
    bool d_reporting = false;
    received_packet d_packet;
};

} // namespace gr::gpsk
