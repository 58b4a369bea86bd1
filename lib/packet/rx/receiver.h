// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "frontend/conditioner.h"
#include "packet/rx/burst_finder.h"
#include "packet/rx/decoder_pool.h"
#include <gnuradio/gpsk/packet_counts.h>
#include <gnuradio/gpsk/packet_mode.h>

#include <cstdint>
#include <functional>
#include <memory>
#include <mutex>
#include <optional>
#include <vector>

namespace gr::gpsk {

struct receiver_settings {
    std::vector<std::shared_ptr<const code>> codes;
    bool follow = false; //!< also read any built-in code that a header names
    pool_settings decoding{};
};

//! From packet_rx's arguments of these names. With a null code it follows each header.
receiver_settings
receiver_settings_for(const constellation::sptr& code,
                      const std::vector<constellation::sptr>& known_codes,
                      int tx_antennas,
                      int max_rounds);

//! Who hears from a receiver. Only `packet` is needed.
struct receiver_hooks {
    //! It gets each packet that was demodulated to its end, good or not, once the counts
    //! include it. The calls are in order and one at a time, but may be in a worker.
    std::function<void(const received_packet&)> packet;
    //! It gets each change of the counts, in the same way.
    std::function<void(const packet_counts&)> counts{};
    //! It tells the time of a sample, in the thread that pushes.
    std::function<std::optional<burst_time>(int64_t)> clock{};
};

/*!
 * Turns samples into packets, on any waveform. Data flows one way:
 *
 *     conditioner -> burst_finder -> burst_jobs -> decoder_pool -> counts and packets
 *
 * Unless it runs in real time, what comes out depends neither on how calls cut the stream
 * nor on the workers.
 */
class receiver
{
public:
    receiver(std::unique_ptr<synchroniser> waveform,
             const receiver_settings& settings,
             receiver_hooks hooks);

    //! Whether later packets come with their decisions and statistics.
    void set_reporting(bool reporting) { d_reporting = reporting; }

    //! Takes in[antenna][offset] and on.
    void push(const sample* const* in, int64_t offset, int count);
    //! Samples were lost between those pushed and the next.
    void mark_gap();
    //! Waits until the workers have done all that the samples so far allow.
    void drain() { d_pool.drain(); }
    //! The stream has ended: reads what lacks only its tail, and drains.
    void finish();

    // Any thread may call these two.
    packet_counts counts() const;
    //! The first sample of the oldest payload that the workers have yet to deliver.
    std::optional<int64_t> backlog() const { return d_pool.backlog(); }

private:
    using counter = uint64_t packet_counts::*;

    void advance();
    void take_up(const burst_finder::found_burst& burst);
    void interrupt();
    void conclude(burst_job& job, bool is_given_up);
    void count(counter outcome, bool has_echoes = false, bool is_swapped = false);

    receiver_hooks d_hooks;
    bool d_reporting = false;
    burst_finder d_finder;
    conditioner d_conditioner;
    code_directory d_codes;
    // These two tell how to report a payload that failed in several ways.
    std::shared_ptr<const payload_code> d_last_good;
    bool d_last_good_was_swapped = false;
    mutable std::mutex d_counting;
    packet_counts d_counts;
    decoder_pool d_pool; // last, as its workers use the rest
};

} // namespace gr::gpsk
