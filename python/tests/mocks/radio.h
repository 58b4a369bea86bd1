// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once


#include "air.h"
#include "settings.h"

#include <array>
#include <atomic>
#include <cstdint>
#include <fmt/format.h>
#include <fstream>
#include <functional>
#include <mutex>
#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace mock {

enum direction { rx, tx };
inline const char* name(direction side) { return side == rx ? "rx" : "tx"; }

//! Polls until `ready` or for `timeout` real seconds, and says whether it is ready.
bool wait_for(double timeout, const std::function<bool()>& ready);

//! What the two drivers share: a device's controls, clocks and log.
class radio
{
public:
    struct frontend {
        std::atomic<double> frequency{ 0 };
        std::atomic<double> shift{ 0 }; // the carrier less the LO's frequency
        std::atomic<double> gain{ 0 };
    };

    explicit radio(settings arguments);

    const settings args;
    air medium;
    const size_t boards;
    const bool b210;
    const bool rtl;

    size_t channels(direction side) const;
    size_t board_of(direction side, size_t channel) const;
    frontend& front(direction side, size_t channel);
    double carrier(direction side, size_t channel);
    //! Real seconds for which a stream may stop the clock.
    double patience() const;

    //! The supported rates, as (lowest, highest) pairs.
    std::vector<std::pair<double, double>> rates() const;
    std::pair<double, double> frequencies() const;
    double max_gain(direction side) const;
    double rate(direction side) const { return d_rates[side]; }
    // These three coerce to what the device can do.
    void set_rate(direction side, double wanted);
    void tune(direction side, size_t channel, double wanted);
    void set_gain(direction side, size_t channel, double wanted);

    //! Throws where the device would refuse the stream.
    void open_stream(direction side, const std::vector<size_t>& streamed);
    void close_stream(direction side);

    //! A board's time less air time.
    double offset(size_t board);
    double time(size_t board);
    //! Bursts are written up to this air time. The clock lingers there for the next.
    void book(double until);
    void set_time(size_t board, double time);
    double time_at_pps(size_t board);
    void set_time_at_pps(size_t board, double time);
    void use_external_pps(size_t board, bool external);
    //! How many samples later than the first channel's each channel's clock runs.
    std::vector<int64_t> skews(direction side, const std::vector<size_t>& streamed);

    //! Appends a line of JSON, of which `fields` is the part after the event's name.
    void log(const std::string& event, const std::string& fields);
    void log_setting(const std::string& event,
                     direction side,
                     size_t channel,
                     const std::string& json_value);

private:
    struct clock {
        double offset = 0;
        bool external_pps = false;
        std::optional<double> at_next_pps;
    };

    void follow_pps();
    void await_host_at(double time);
    void check_b210_rate(double rate, size_t streamed) const;

    std::recursive_mutex d_mutex;
    std::ofstream d_log;
    std::array<std::array<frontend, max_channels>, 2> d_fronts;
    std::array<std::atomic<double>, 2> d_rates{ 1e6, 1e6 };
    std::array<size_t, 2> d_streamed{};
    bool d_two_channel_mode = false;
    std::vector<clock> d_clocks;
    double d_pps_second = 0; // real time
    double d_pps_edge = 0;   // air time
    std::atomic<double> d_booked{ 0 };
    air::hold d_reading_hold;
};

} // namespace mock
