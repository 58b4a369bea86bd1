// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/timed_pdus.h"

#include <chrono>
#include <cmath>
#include <cstdint>
#include <mutex>
#include <thread>
#include <utility>
#include <vector>

namespace gr::gpsk {
namespace {

using real_seconds = std::chrono::duration<double>;

double steady_seconds()
{
    return real_seconds(std::chrono::steady_clock::now().time_since_epoch()).count();
}

} // namespace

timed_pdus::timed_pdus()
{
    message_port_register_out(d_port);
    message_port_register_in(d_port);
    set_msg_handler(d_port, [this](const pmt::pmt_t& message) { handle(message); });
    set_msg_handler(pmt::intern("system"),
                    [this](const pmt::pmt_t& message) { handle_system(message); });
}

bool timed_pdus::start()
{
    end_timer();
    d_is_stopping = false;
    d_timer = std::thread([this] { keep_time(); });
    return true;
}

bool timed_pdus::stop()
{
    end_timer();
    return true;
}

void timed_pdus::end_timer()
{
    std::unique_lock lock(d_mutex);
    d_is_stopping = true;
    std::thread timer = std::move(d_timer);
    lock.unlock();
    d_wake.notify_one();
    if (timer.joinable())
        timer.join();
}

void timed_pdus::publish(const std::vector<std::vector<uint8_t>>& payloads)
{
    for (const std::vector<uint8_t>& each : payloads)
        message_port_pub(
            d_port, pmt::cons(pmt::make_dict(), pmt::init_u8vector(each.size(), each)));
}

void timed_pdus::handle(const pmt::pmt_t& message)
{
    const std::lock_guard lock(d_mutex);
    const double now = steady_seconds();
    take(message, now);
    if (publish_due(now) < d_deadline)
        d_wake.notify_one();
}

// By the time of stop(), the blocks downstream have been told that this one is done.
void timed_pdus::handle_system(const pmt::pmt_t& message)
{
    // The scheduler may see a sender's "done" before its last PDUs.
    while (const pmt::pmt_t waiting = delete_head_nowait(d_port))
        handle(waiting);
    const std::lock_guard lock(d_mutex);
    flush();
    publish_due(steady_seconds());
    system_handler(message);
}

void timed_pdus::keep_time()
{
    std::unique_lock lock(d_mutex);
    while (!d_is_stopping) {
        const double now = steady_seconds();
        d_deadline = publish_due(now);
        if (std::isinf(d_deadline))
            d_wake.wait(lock);
        else
            d_wake.wait_for(lock, real_seconds(d_deadline - now));
    }
}

} // namespace gr::gpsk
