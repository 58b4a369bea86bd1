// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once


#include "radio.h"

#include <array>
#include <cstdint>
#include <deque>
#include <memory>
#include <mutex>
#include <optional>
#include <vector>

namespace mock {

//! A receive stream: the air through a MIMO channel, with noise and injected faults.
class receiver
{
public:
    enum class status { ok, timeout, overflow, late_command };
    struct result {
        status what;
        size_t count = 0;
        double time = 0;
    };

    receiver(std::shared_ptr<radio> device, std::vector<size_t> channels);
    ~receiver();

    size_t channels() const { return d_channels.size(); }
    //! A `count` of 0 streams until stop().
    void start(std::optional<double> time, size_t count);
    void stop();
    result receive(void* const* buffers, size_t count, double timeout);

private:
    std::optional<result> poll(void* const* buffers, int64_t count);
    int64_t until_overflow();
    result overflow(int64_t length);
    void listen(void* const* buffers, int64_t count);
    void hold_clock();
    double rate() const { return d_radio->rate(rx); }
    double offset() { return d_radio->offset(d_radio->board_of(rx, d_channels[0])); }
    double time() { return double(d_position) / rate() + offset(); }

    std::shared_ptr<radio> d_radio;
    std::vector<size_t> d_channels;
    air::hold d_hold;
    std::mutex d_mutex;
    std::array<std::array<sample, max_channels>, max_channels> d_gains{}; // [rx][tx]
    std::vector<sample> d_noise;
    std::vector<sample> d_heard;
    std::vector<int64_t> d_skews;
    std::deque<double> d_overflow_bursts;
    bool d_late_command = false;
    int64_t d_start = 0; // air indices
    int64_t d_position = 0;
    int64_t d_remaining = 0;
    int64_t d_was_ready = 0; // samples waiting at the last poll
};

} // namespace mock
