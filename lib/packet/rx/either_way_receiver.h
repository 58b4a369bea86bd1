// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "packet/rx/receiver.h"
#include "support/streams.h"

#include <cstdint>
#include <functional>
#include <memory>

namespace gr::gpsk {

/*!
 * A receiver that also reads a stream whose I and Q are swapped.
 *
 * Swapping gives j conj(x), and both waveforms' searches respond to a conjugate preamble.
 * So until a packet is good, it keeps the latest samples, and from each sighting it gives
 * their conjugate to a second receiver, the mirror. It cannot wait for a failure: the
 * single carrier's header reads the same either way, so only a payload's end tells. The
 * first good packet decides for the rest of the stream. Silence and a swapped stream cost
 * a copy, and a straight one nothing.
 */
class either_way_receiver
{
public:
    using synchroniser_maker = std::function<std::unique_ptr<synchroniser>()>;

    either_way_receiver(synchroniser_maker waveform,
                        receiver_settings settings,
                        receiver::packet_handler handler);

    // These are as receiver's.
    void set_reporting(bool reporting);
    void
    push(const sample* const* in, int64_t offset, int count, bool more_follows = false);
    void mark_gap();
    void finish();

    //! Those of the receiver that has got further.
    packet_counts counts() const;

private:
    bool mirror_leads() const;
    void remember(const sample* const* in, int64_t offset, int count);
    void consult_mirror(bool more_follows = false);
    void make_mirror();
    void feed_mirror(bool more_follows);
    bool is_straight() const { return d_straight && d_straight->counts().packets_ok > 0; }

    synchroniser_maker d_waveform;
    receiver_settings d_settings;
    receiver::packet_handler d_handler;
    bool d_reporting = false;
    std::unique_ptr<receiver> d_straight; // null once the mirror has won
    std::unique_ptr<receiver> d_mirror;   // null until it is needed
    streams d_conjugates{ 0, 0 };         // a ring: sample i is at i modulo its length
    uint64_t d_sightings = 0;             // of d_straight, when it was last asked
    // These are places in the stream.
    int64_t d_end = 0;
    int64_t d_last_gap = 0;
    int64_t d_mirror_end = 0;
    int64_t d_trial_end = 0;
    int64_t d_skipped = 0; // the samples that the mirror never got
    received_packet d_moved;
};

} // namespace gr::gpsk
