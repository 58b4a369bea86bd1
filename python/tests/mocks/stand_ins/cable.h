// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "hardware.h"

#include <array>
#include <cstddef>
#include <deque>
#include <mutex>
#include <random>
#include <vector>

namespace mock {

//! Joins each of two transmit channels to the receive channel of its number.
class cable
{
public:
    //! The receiver starts or stops. It hears nothing that was sent before.
    void listen(bool is_on)
    {
        const std::lock_guard guard(d_mutex);
        d_is_on = is_on;
        d_frames.clear();
        d_in_burst = false;
        d_heard_until = real_time();
    }

    void send(const std::vector<sample>& interleaved, size_t channels)
    {
        const std::lock_guard guard(d_mutex);
        for (size_t n = 0; d_is_on && n < interleaved.size(); n += channels) {
            d_frames.push_back({ interleaved[n], channels > 1 ? interleaved[n + 1] : 0 });
            d_in_burst = d_frames.back() != frame{};
        }
    }

    //! Interleaved, in noise and in real time, which waits for a host that is in a burst.
    std::vector<sample> receive(size_t count, size_t channels)
    {
        constexpr double patience = 2; // s
        constexpr float path_gain = 0.5;
        d_heard_until += double(count) / hardware().rate(rx);
        wait_for(d_heard_until - real_time(), [] { return false; });
        wait_for(patience, [&] {
            const std::lock_guard guard(d_mutex);
            return !d_in_burst || d_frames.size() >= count;
        });
        const std::lock_guard guard(d_mutex);
        std::vector<sample> heard(count * channels);
        for (size_t n = 0; n < count; ++n) {
            frame sent{};
            if (!d_frames.empty()) {
                sent = d_frames.front();
                d_frames.pop_front();
            }
            for (size_t i = 0; i < channels; ++i) {
                heard[n * channels + i] =
                    path_gain * sent[i] + sample(d_noise(d_random), d_noise(d_random));
            }
        }
        return heard;
    }

private:
    using frame = std::array<sample, 2>;

    std::mutex d_mutex;
    std::deque<frame> d_frames;
    bool d_is_on = false;
    bool d_in_burst = false;
    double d_heard_until = 0; // real time
    std::minstd_rand d_random{ 1 };
    std::uniform_real_distribution<float> d_noise{ -0.002F, 0.002F };
};

} // namespace mock
