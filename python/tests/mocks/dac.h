// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "radio.h"

#include <cstdint>
#include <deque>
#include <fstream>
#include <mutex>
#include <optional>
#include <string>
#include <vector>

namespace mock {

/*!
 * The buffers between a driver and its antennas. They empty in real time, into the file
 * antenna= as interleaved cf32, and what they hold at the end is lost.
 *
 * The file leaves out the time in which they were empty, so that a slow host does not
 * fail a test, unless realtime=1.
 */
class dac
{
public:
    dac(radio& device, size_t channels);
    ~dac();

    //! The samples since it was made.
    int64_t clock() const;
    //! Queues interleaved samples. A buffer whose time on the clock has passed is lost.
    void push(std::vector<sample> samples, std::optional<int64_t> time = {});
    //! How many buffers have not been sent to their end.
    size_t buffers();
    //! Logs an event with the number of samples that are in the file.
    void mark(const std::string& event);

private:
    struct buffer {
        int64_t start;
        int64_t silence; // before it, in the file
        std::vector<sample> samples;
    };

    void play();

    radio& d_radio;
    int64_t d_channels;
    double d_made_at = real_time();
    std::mutex d_mutex;
    std::ofstream d_file;
    std::deque<buffer> d_queue;
    int64_t d_end = 0; // of the queue, on the clock
};

} // namespace mock
