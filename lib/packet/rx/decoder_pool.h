// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "packet/rx/payload_decoder.h"
#include <gnuradio/gpsk/packet_mode.h>

#include <chrono>
#include <condition_variable>
#include <cstddef>
#include <cstdint>
#include <deque>
#include <exception>
#include <functional>
#include <list>
#include <mutex>
#include <optional>
#include <thread>
#include <vector>

namespace gr::gpsk {

//! The first three are packet_rx's.
struct pool_settings {
    int max_rounds = default_max_rounds;
    int workers = 0;
    bool realtime = false;
    std::function<std::chrono::steady_clock::time_point()> now =
        std::chrono::steady_clock::now;
};

/*!
 * Has jobs decoded as their samples come in, and hands them on in the order of the
 * bursts.
 *
 * One thread, the stream's, calls every method. Without workers it decodes too. With them
 * it waits when they are far behind, unless the pool runs in real time. Then effort gives
 * way instead: first passes go before the other attempts, of which the cheapest goes
 * next, and a job that has waited too long is given up.
 */
class decoder_pool
{
public:
    //! It gets each job, and whether that was given up for lack of time. It is called in
    //! whichever thread has just made that possible, but never in two at once.
    using job_handler = std::function<void(burst_job&, bool)>;

    //! Real time needs a worker, and gets one even if `workers` is 0.
    decoder_pool(const synchroniser& waveform,
                 const pool_settings& settings,
                 job_handler handler);
    decoder_pool(const decoder_pool&) = delete;
    decoder_pool& operator=(const decoder_pool&) = delete;
    ~decoder_pool() { stop(); }

    //! A job for the next burst, once the last is closed. The caller starts it before it
    //! calls anything else.
    burst_job& open();
    //! Gives the open job, if there is one, the samples before `end`.
    void feed(const history& samples, int64_t end) { supply(samples, end, false); }
    //! The same for its last samples.
    void close(const history& samples, int64_t end) { supply(samples, end, true); }
    //! Waits until all that can be decoded has been handed on.
    void drain();
    //! The first sample of the oldest job that drain() would wait for. Any thread may
    //! ask.
    std::optional<int64_t> backlog() const;

private:
    using clock = std::chrono::steady_clock;
    using guard = std::unique_lock<std::mutex>;

    struct status {
        enum { idle, running, done } stage = idle;
        bool is_given_up = false;
        int64_t fed = 0;
        bool is_closed = false;
        size_t bytes = 0;
        clock::time_point since;                   //!< when it had its samples
        std::optional<clock::time_point> turn_end; //!< for the work beyond a first pass
    };
    struct entry {
        entry(int antennas, int chains) : job(antennas, chains) {}
        bool is_ready() const
        {
            return state.stage == status::idle &&
                   (state.is_closed || state.fed >= job.wanted);
        }

        burst_job job;
        status state;
    };

    void supply(const history& samples, int64_t end, bool is_last);
    bool is_drained() const;
    entry* next_to_run();
    bool has_time(entry& running);
    void run(entry& chosen, payload_decoder& decoder, guard& lock);
    void give_up_overdue();
    bool hand_on(guard& lock);
    template <typename Condition>
    void wait_until(guard& lock, Condition holds);
    void work(payload_decoder& decoder);
    void stop();

    int d_antennas;
    int d_chains;
    pool_settings d_settings;
    job_handler d_handler;
    std::deque<payload_decoder> d_decoders;
    std::vector<std::thread> d_workers;
    entry* d_open = nullptr;
    std::list<entry> d_opening; // holds it until it joins the queue

    mutable std::mutex d_mutex; // guards the rest, and each entry's status
    std::list<entry> d_queue;
    std::list<entry> d_spare; // only the stream's thread takes from it
    size_t d_bytes = 0;       // of the queue's samples
    bool d_is_handing_on = false;
    bool d_is_stopping = false;
    std::exception_ptr d_error;
    std::condition_variable d_work_came;
    std::condition_variable d_work_went;
};

} // namespace gr::gpsk
