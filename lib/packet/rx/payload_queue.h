// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "packet/rx/payload_reader.h"

#include <condition_variable>
#include <cstdint>
#include <deque>
#include <exception>
#include <mutex>
#include <thread>

namespace gr::gpsk {

/*!
 * A ring of payload readers: one collects while a worker thread decodes the earlier ones.
 *
 * One other thread calls every method. The readers share their demappers, so that thread
 * may itself decode only when none is waiting. Without a worker there is one reader.
 */
class payload_queue
{
public:
    payload_queue(const synchroniser& waveform, int max_rounds, bool has_worker);
    payload_queue(const payload_queue&) = delete;
    payload_queue& operator=(const payload_queue&) = delete;
    ~payload_queue();

    bool has_worker() const { return d_worker.joinable(); }
    //! As payload_reader's, while none is waiting.
    void set_reporting(bool reporting);

    //! The reader that collects. There is none while the queue is full.
    payload_reader& current() { return d_readers[d_handed % d_readers.size()]; }
    bool is_full() const { return d_handed - d_taken == d_readers.size(); }

    //! Leaves current() to the worker. Its payload is whole, and has one code.
    void hand_over();
    //! The packets that were handed over, in order. It is null if none is left or, unless
    //! it may wait, if the next is not decoded yet. It holds until the next hand_over().
    const received_packet* take(bool may_wait);

private:
    void work();

    std::deque<payload_reader> d_readers;
    uint64_t d_taken = 0;
    std::mutex d_mutex; // guards the changes of the next four
    uint64_t d_handed = 0;
    uint64_t d_decoded = 0;
    bool d_is_closing = false;
    std::exception_ptr d_error;
    std::condition_variable d_changed;
    std::thread d_worker;
};

} // namespace gr::gpsk
