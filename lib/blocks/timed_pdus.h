// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>

#include <condition_variable>
#include <cstdint>
#include <mutex>
#include <thread>
#include <vector>

namespace gr::gpsk {

//! The base of a block with the ports "pdus" that must also act when no message comes.
//! The scheduler has no timers, so this has a thread. The three steps never overlap.
class timed_pdus : virtual public gr::block
{
public:
    timed_pdus();
    bool start() override;
    bool stop() override;

protected:
    //! Takes a message. Times are seconds on a steady clock.
    virtual void take(const pmt::pmt_t& message, double now) = 0;
    //! Publishes what is due, and returns the time of the next call, or infinity.
    virtual double publish_due(double now) = 0;
    //! The input has ended, so nothing may be held back.
    virtual void flush() = 0;

    void publish(const std::vector<std::vector<uint8_t>>& payloads);
    //! Joins the thread, which the destructor of the final class must do.
    void end_timer();

    const pmt::pmt_t d_port = pmt::intern("pdus");
    mutable std::mutex d_mutex; // held during each step

private:
    void handle(const pmt::pmt_t& message);
    void handle_system(const pmt::pmt_t& message);
    void keep_time();

    std::condition_variable d_wake;
    double d_deadline = 0;
    bool d_is_stopping = false;
    std::thread d_timer;
};

} // namespace gr::gpsk
