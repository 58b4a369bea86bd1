// SPDX-License-Identifier: GPL-3.0-or-later
#include "packet/rx/payload_queue.h"

namespace gr::gpsk {

payload_queue::payload_queue(const synchroniser& waveform,
                             int max_rounds,
                             bool has_worker)
{
    constexpr int depth = 4; // a packet that iterates takes several others' time
    for (int i = 0; i < (has_worker ? depth : 1); ++i)
        d_readers.emplace_back(waveform, max_rounds);
    if (has_worker)
        d_worker = std::thread([this] { work(); });
}

payload_queue::~payload_queue()
{
    if (!has_worker())
        return;
    {
        const std::lock_guard lock(d_mutex);
        d_is_closing = true;
    }
    d_changed.notify_all();
    d_worker.join();
}

void payload_queue::set_reporting(bool reporting)
{
    for (payload_reader& reader : d_readers)
        reader.set_reporting(reporting);
}

void payload_queue::hand_over()
{
    {
        const std::lock_guard lock(d_mutex);
        ++d_handed;
    }
    d_changed.notify_all();
}

const received_packet* payload_queue::take(bool may_wait)
{
    if (d_taken == d_handed)
        return nullptr;
    std::unique_lock lock(d_mutex);
    d_changed.wait(lock, [&] { return !may_wait || d_decoded > d_taken || d_error; });
    if (d_error)
        std::rethrow_exception(d_error);
    return d_decoded > d_taken ? &d_readers[d_taken++ % d_readers.size()].packet()
                               : nullptr;
}

void payload_queue::work()
{
    std::unique_lock lock(d_mutex);
    while (!d_error) {
        d_changed.wait(lock, [this] { return d_is_closing || d_decoded < d_handed; });
        if (d_is_closing)
            return;
        payload_reader& reader = d_readers[d_decoded % d_readers.size()];
        lock.unlock();
        try {
            reader.decode();
            lock.lock();
            ++d_decoded;
        } catch (...) {
            lock.lock();
            d_error = std::current_exception();
        }
        d_changed.notify_all();
    }
}

} // namespace gr::gpsk
