// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "frontend/front_end.h"
#include "packet/packet_reader.h"
#include <gnuradio/gpsk/packet_counts.h>

#include <functional>

namespace gr::gpsk {

//! What gr::gpsk::packet_rx takes; its header gives the meanings.
struct receiver_settings {
    int rx_antennas = 1;
    int tx_antennas = 0;
    int sps = 4;
    double max_carrier_offset = 0.05;
    bool feedback = true; //!< see second_reading
};

/*!
 * Turns samples into packets.
 *
 * The search never stops, not even during a payload. So a burst that was cut off, or a
 * header that claims too much, costs no later packet: the next good header ends it.
 */
class receiver
{
public:
    //! It is called for each packet that was demodulated to its end, good or not.
    using packet_handler = std::function<void(const received_packet&)>;

    receiver(const std::shared_ptr<const code>& c,
             const receiver_settings& settings,
             packet_handler handler);

    //! Whether packets come with their decisions and statistics.
    void set_reporting(bool reporting) { d_reporting = reporting; }

    //! Takes in[antenna][offset] and on.
    void push(const sample* const* in, int64_t offset, int count);
    //! Samples were lost between those pushed and the next.
    void mark_gap();
    //! The stream has ended: reads what lacks only its tail.
    void finish();

    //! For measurements: reads a packet that lies ahead with this as the truth. The
    //! search and the tracking stay off from then on.
    void assume(const synchronisation& truth);

    const packet_counts& counts() const { return d_counts; }

private:
    void advance();
    bool start_next_header();
    void conclude_header();
    void read_payload(int64_t end);
    void interrupt();
    void go_back(int64_t offset);

    receiver_settings d_settings;
    packet_handler d_handler;
    front_end d_front_end;
    preamble_search d_search;
    acquisition d_acquisition;
    // One reads a payload while the other tries the next candidate's header.
    std::unique_ptr<packet_reader> d_current;
    std::unique_ptr<packet_reader> d_trial;
    bool d_trial_counts = false; // as a detection, even if it has no header
    int64_t d_settled = 0;       // nothing before this sample is read again
    int64_t d_payload_end = 0;   // of the last one that was read
    bool d_reporting = false;
    bool d_searching = true;
    std::optional<synchronisation> d_assumed;
    packet_counts d_counts;
};

} // namespace gr::gpsk
