// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "frontend/front_end.h"
#include "packet/rx/burst_tally.h"
#include "packet/rx/header_reader.h"
#include "packet/rx/payload_queue.h"
#include <gnuradio/gpsk/packet_mode.h>

#include <cstdint>
#include <functional>
#include <memory>
#include <vector>

namespace gr::gpsk {

struct receiver_settings {
    std::vector<std::shared_ptr<const code>> codes;
    bool follow = false; //!< also read any built-in code that a header names
    int max_rounds = default_max_rounds; //!< see section_reader
    bool has_worker = false; //!< decode payloads on a second thread, with the same result
};

//! From packet_rx's arguments of these names. With a null code it follows each header.
receiver_settings
receiver_settings_for(const constellation::sptr& code,
                      const std::vector<constellation::sptr>& known_codes,
                      int tx_antennas,
                      int max_rounds);

/*!
 * Turns samples into packets, on any waveform.
 *
 * Payloads are searched too. So a burst that was cut off, or a header that claims too
 * much, costs no later packet: the next good header ends it. But a clean payload can hide
 * no preamble, so where the search is costly it waits a while to see if it may skip one.
 */
class receiver
{
public:
    //! It is called for each packet that was demodulated to its end, good or not, once
    //! counts() includes it: in order, and in the thread that pushes.
    using packet_handler = std::function<void(const received_packet&)>;

    receiver(std::unique_ptr<synchroniser> waveform,
             const receiver_settings& settings,
             packet_handler handler);

    //! Whether packets come with their decisions and statistics.
    void set_reporting(bool reporting);

    //! Takes in[antenna][offset] and on. With `more_follows` it may leave work to the
    //! next call, which is faster.
    void
    push(const sample* const* in, int64_t offset, int count, bool more_follows = false);
    //! Samples were lost between those pushed and the next.
    void mark_gap();
    //! The stream has ended: reads what lacks only its tail.
    void finish();

    const packet_counts& counts() const { return d_tally.counts(); }
    //! The likely preambles outside payloads, whether or not they were borne out.
    uint64_t sightings() const { return d_sightings; }

private:
    void advance(bool may_wait = false);
    bool waits_for_payload(bool may_wait);
    bool start_next_header();
    void conclude_header();
    void read_payload(int64_t end);
    void leave_payload();
    void deliver(const received_packet& packet);
    void deliver_decoded(bool all);
    void interrupt_payload();
    void interrupt();
    void go_back(int64_t offset);

    std::unique_ptr<synchroniser> d_synchroniser;
    packet_handler d_handler;
    front_end d_front_end;
    code_directory d_codes;
    header_reader d_header_reader;
    payload_queue d_payloads;
    burst_tally d_tally;
    // The bursts whose header and whose payload are being read, or null.
    demodulator* d_in_header = nullptr;
    demodulator* d_in_payload = nullptr;
    // A preamble that is within a payload or not certain is likely false, so it counts
    // only with a good header.
    bool d_header_is_counted = false;
    bool d_may_skip = false; // the payload that is being read
    bool d_last_was_clean = true;
    const code* d_last_good = nullptr;
    uint64_t d_sightings = 0;
    int64_t d_settled;                 // nothing before this sample is read again
    int64_t d_payload_end = d_settled; // of the last one that was read
};

} // namespace gr::gpsk
