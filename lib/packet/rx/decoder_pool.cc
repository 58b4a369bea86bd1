// SPDX-License-Identifier: GPL-3.0-or-later
#include "packet/rx/decoder_pool.h"

#include "support/check.h"

#include <algorithm>
#include <chrono>
#include <cstdint>
#include <exception>
#include <mutex>
#include <utility>

namespace gr::gpsk {
namespace {

using std::chrono::milliseconds;

constexpr int most_workers = 64;
//! A packet that iterates takes several others' time, and those wait behind it.
constexpr size_t jobs_per_worker = 8;
constexpr size_t most_bytes = size_t{ 256 } << 20;

//! In real time, jobs run in order until the oldest has waited this long.
constexpr milliseconds behind(20);
//! A job may wait so long for its rounds, which then have as long again.
constexpr milliseconds rounds_patience(100);
//! And so long for its first pass, which may be behind the building of some tables.
constexpr milliseconds first_patience(500);

} // namespace

decoder_pool::decoder_pool(const synchroniser& waveform,
                           const pool_settings& settings,
                           job_handler handler)
    : d_antennas(waveform.antennas()),
      d_chains(waveform.chains()),
      d_settings(settings),
      d_handler(std::move(handler))
{
    for (int i = 0;
         i < std::max(in_range("workers", settings.workers, 0, most_workers), 1);
         ++i)
        d_decoders.emplace_back(waveform, settings.max_rounds);
    if (settings.workers == 0 && !settings.realtime)
        return;
    try {
        for (payload_decoder& decoder : d_decoders)
            d_workers.emplace_back([this, &decoder] { work(decoder); });
    } catch (...) {
        stop();
        throw;
    }
}

void decoder_pool::stop()
{
    guard lock(d_mutex);
    d_is_stopping = true;
    lock.unlock();
    d_work_came.notify_all();
    for (std::thread& worker : d_workers)
        worker.join();
}

template <typename Condition>
void decoder_pool::wait_until(guard& lock, Condition holds)
{
    d_work_went.wait(lock, [&] { return d_error || holds(); });
    if (d_error)
        std::rethrow_exception(d_error);
}

burst_job& decoder_pool::open()
{
    const size_t most_jobs = jobs_per_worker * d_decoders.size();
    guard lock(d_mutex);
    wait_until(lock, [&] {
        return d_settings.realtime ||
               (d_queue.size() < most_jobs && d_bytes <= most_bytes);
    });
    while (d_spare.size() > most_jobs)
        d_spare.pop_back();
    if (d_spare.empty())
        d_spare.emplace_back(d_antennas, d_chains);
    // It joins the queue with its first samples.
    d_opening.splice(d_opening.end(), d_spare, d_spare.begin());
    d_open = &d_opening.back();
    d_open->state = {};
    return d_open->job;
}

void decoder_pool::supply(const history& samples, int64_t end, bool is_last)
{
    entry* const open = d_open;
    if (open) {
        end = std::min(end, open->job.span.end);
        open->job.samples.extend(samples, end);
    }
    guard lock(d_mutex);
    if (open) {
        status& state = open->state;
        if (state.stage == status::idle && (!d_opening.empty() || !open->is_ready()))
            state.since = d_settings.now();
        if (!d_opening.empty()) {
            state.bytes =
                (open->job.span.end - open->job.span.first) * d_antennas * sizeof(sample);
            d_bytes += state.bytes;
            d_queue.splice(d_queue.end(), d_opening);
        }
        state.fed = std::max(state.fed, end);
        state.is_closed = is_last || end == open->job.span.end;
        if (state.is_closed || state.stage == status::done)
            d_open = nullptr;
        if (open->is_ready() && d_workers.empty())
            run(*open, d_decoders.front(), lock);
        else if (open->is_ready())
            d_work_came.notify_one();
    }
    give_up_overdue();
    hand_on(lock);
    if (d_error)
        std::rethrow_exception(d_error);
}

//! Only the last job can lack samples, as all the others are closed.
bool decoder_pool::is_drained() const
{
    return d_queue.empty() ||
           (d_queue.front().state.stage == status::idle && !d_queue.front().is_ready());
}

void decoder_pool::drain()
{
    guard lock(d_mutex);
    wait_until(lock, [this] { return is_drained(); });
}

std::optional<int64_t> decoder_pool::backlog() const
{
    const guard lock(d_mutex);
    return is_drained() ? std::nullopt : std::optional(d_queue.front().job.span.first);
}

void decoder_pool::work(payload_decoder& decoder)
{
    guard lock(d_mutex);
    while (!d_is_stopping && !d_error) {
        give_up_overdue();
        if (hand_on(lock))
            continue; // time has passed, and the lock was let go
        if (entry* const next = next_to_run())
            run(*next, decoder, lock);
        else
            d_work_came.wait(lock);
    }
    d_work_went.notify_one();
}

decoder_pool::entry* decoder_pool::next_to_run()
{
    const auto ready = [](const entry& e) { return e.is_ready(); };
    const auto oldest = std::find_if(d_queue.begin(), d_queue.end(), ready);
    if (oldest == d_queue.end())
        return nullptr;
    entry* next = &*oldest;
    if (d_settings.realtime && d_settings.now() - next->state.since > behind)
        for (auto e = oldest; e != d_queue.end() && next->job.price() > 0; ++e)
            if (e->is_ready() && e->job.price() < next->job.price())
                next = &*e;
    return next;
}

//! The first call after a first pass decides whether the job's turn goes on.
bool decoder_pool::has_time(entry& running)
{
    if (!d_settings.realtime)
        return true;
    const guard lock(d_mutex);
    const clock::time_point time = d_settings.now();
    if (!running.state.turn_end) {
        const bool is_behind =
            std::any_of(d_queue.begin(), d_queue.end(), [&](const entry& e) {
                return e.is_ready() && time - e.state.since > behind;
            });
        running.state.turn_end = is_behind ? time : time + rounds_patience;
    }
    return time < *running.state.turn_end;
}

void decoder_pool::run(entry& chosen, payload_decoder& decoder, guard& lock)
{
    using progress = payload_decoder::progress;
    status& state = chosen.state;
    const status before = state;
    state.stage = status::running;
    state.turn_end.reset();
    if (d_settings.realtime && chosen.job.price() > 0) // it was chosen for just that work
        state.turn_end =
            d_settings.now() +
            (chosen.job.has_had_first_pass ? rounds_patience : first_patience);
    lock.unlock();
    try {
        const progress made = decoder.work_on(
            chosen.job, before.fed, [this, &chosen] { return has_time(chosen); });
        lock.lock();
        const bool is_cut = made == progress::needs_samples && before.is_closed;
        state.stage = made == progress::settled || is_cut ? status::done : status::idle;
    } catch (...) {
        lock.lock();
        d_error = std::current_exception();
    }
    d_work_went.notify_one();
}

void decoder_pool::give_up_overdue()
{
    if (!d_settings.realtime)
        return;
    const clock::time_point time = d_settings.now();
    size_t bytes = d_bytes;
    for (entry& e : d_queue) {
        const bool is_crowded_out = bytes > most_bytes && &e != &d_queue.back();
        if (e.is_ready() &&
            (is_crowded_out ||
             time - e.state.since >
                 (e.job.has_had_first_pass ? rounds_patience : first_patience))) {
            e.state.stage = status::done;
            e.state.is_given_up = true;
        }
        if (e.state.stage == status::done)
            bytes -= e.state.bytes;
    }
}

//! Returns whether it handed any job on.
bool decoder_pool::hand_on(guard& lock)
{
    if (std::exchange(d_is_handing_on, true))
        return false;
    bool has_any = false;
    while (!d_error && !d_is_stopping && !d_queue.empty() &&
           d_queue.front().state.stage == status::done) {
        entry& first = d_queue.front();
        lock.unlock();
        try {
            d_handler(first.job, first.state.is_given_up);
            first.job.codes.clear(); // or a spare job would keep their tables
            lock.lock();
        } catch (...) {
            lock.lock();
            d_error = std::current_exception();
        }
        has_any = true;
        d_bytes -= first.state.bytes;
        d_spare.splice(d_spare.begin(), d_queue, d_queue.begin());
        d_work_went.notify_one();
    }
    d_is_handing_on = false;
    return has_any;
}

} // namespace gr::gpsk
