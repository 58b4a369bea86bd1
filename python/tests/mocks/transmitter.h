// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once


#include "radio.h"

#include <cstdint>
#include <map>
#include <memory>
#include <mutex>
#include <optional>
#include <vector>

namespace mock {

//! A transmit stream: puts bursts on the air and reports what became of them.
class transmitter
{
public:
    enum class outcome { ack, late, underflow };
    struct report {
        outcome what;
        size_t channel;
        double time;
    };

    transmitter(std::shared_ptr<radio> device, std::vector<size_t> channels);
    ~transmitter();

    size_t channels() const { return d_channels.size(); }
    //! Returns how many samples it took. Only a burst's first `time` counts.
    size_t send(const void* const* buffers,
                size_t count,
                std::optional<double> time,
                bool ends_burst,
                double timeout);
    //! A burst is acknowledged on each channel, once its last sample has left.
    std::optional<report> next_report(double timeout);

private:
    struct burst {
        int64_t start = 0;
        int64_t length = 0;
        bool timed = false;
        bool late = false;
        float peak = 0;
        std::vector<int64_t> skews;
    };

    void begin(std::optional<double> time);
    void judge();
    void radiate(const void* const* buffers, int64_t from, int64_t count);
    void finish();
    void post(outcome what, int64_t position);
    int64_t clock();
    double rate() const { return d_radio->rate(tx); }
    double offset() { return d_radio->offset(d_radio->board_of(tx, d_channels[0])); }

    std::shared_ptr<radio> d_radio;
    std::vector<size_t> d_channels;
    air::hold d_hold;
    std::optional<burst> d_burst;
    int64_t d_position = 0; // the air index of the burst's next sample
    double d_free_from = 0; // the air time at which the last burst ends
    int64_t d_bursts = 0;
    int64_t d_until_stall;
    std::vector<sample> d_scaled;
    std::mutex d_reports_mutex;
    std::multimap<double, report> d_reports; // by the air time at which each is due
};

} // namespace mock
