// SPDX-License-Identifier: GPL-3.0-or-later
#include "radio.h"

#include <algorithm>
#include <chrono>
#include <cmath>
#include <iostream>
#include <stdexcept>
#include <thread>

namespace mock {
namespace {

// Seconds by which each board lags the one before, until a shared PPS sets them.
constexpr double board_skew = 137e-6;
constexpr double b210_two_channel_rate = 30.72e6;
// A host that reads the clock is about to stamp a burst. Device time then moves by at
// most the allowance during the grace, so that a descheduled host is not late.
constexpr double reading_allowance = 0.02;
constexpr double reading_grace = 0.3;

size_t count_boards(const settings& args)
{
    size_t count = 1;
    while (args.has(fmt::format("addr{}", count))) {
        ++count;
    }
    return count;
}

} // namespace

bool wait_for(double timeout, const std::function<bool()>& ready)
{
    const double deadline = real_time() + timeout;
    while (!ready()) {
        if (real_time() >= deadline) {
            return false;
        }
        std::this_thread::sleep_for(std::chrono::milliseconds(1));
    }
    return true;
}

radio::radio(settings arguments)
    : args(std::move(arguments)),
      medium(args.text("air")),
      boards(count_boards(args)),
      b210(args.text("model") == "b210"),
      rtl(args.text("model") == "rtlsdr"),
      d_log(args.text("log", "/dev/null"), std::ios::app),
      d_clocks(boards),
      d_reading_hold(medium)
{
    if (std::max(channels(rx), channels(tx)) > max_channels || (b210 && boards > 1)) {
        throw std::invalid_argument("at most 8 channels, and B210s cannot be joined");
    }
    // A B210's clock starts high, so that a reading from before its reset is useless.
    const double offset = (b210 ? 1000 : 0) - medium.now();
    for (size_t board = 0; board < boards; ++board) {
        d_clocks[board].offset = offset - board_skew * double(board);
    }
    log("open", fmt::format(R"("boards": {})", boards));
}

size_t radio::channels(direction side) const
{
    if (rtl) {
        return side == rx ? 1 : 0;
    }
    const std::string key = fmt::format("{}_channels", name(side));
    return boards * size_t(args.number(key, args.number("channels", 2)));
}

size_t radio::board_of(direction side, size_t channel) const
{
    return channel * boards / channels(side);
}

radio::frontend& radio::front(direction side, size_t channel)
{
    if (channel >= channels(side)) {
        throw std::out_of_range(fmt::format("no {} channel {}", name(side), channel));
    }
    return d_fronts[side][channel];
}

double radio::carrier(direction side, size_t channel)
{
    return front(side, channel).frequency + front(side, channel).shift;
}

double radio::patience() const { return args.flag("realtime") ? 0 : 10; }

std::vector<std::pair<double, double>> radio::rates() const
{
    std::vector<std::pair<double, double>> result;
    for (const double rate : args.numbers("rates")) {
        result.emplace_back(rate, rate);
    }
    if (!result.empty()) {
        return result;
    }
    if (rtl) {
        return { { 225001, 300e3 }, { 900001, 3.2e6 } };
    }
    return { { args.number("min_rate", 50e3), args.number("max_rate", 61.44e6) } };
}

std::pair<double, double> radio::frequencies() const
{
    return rtl ? std::pair(24e6, 1766e6) : std::pair(50e6, 6e9);
}

double radio::max_gain(direction side) const
{
    if (rtl) {
        return 49.6;
    }
    return side == rx ? 76 : 89.75;
}

void radio::check_b210_rate(double rate, size_t streamed) const
{
    if (b210 && streamed == 2 && rate > b210_two_channel_rate) {
        throw std::invalid_argument(fmt::format(
            "{} Msps exceeds the maximum tick rate of 30.72 MHz with 2 channels",
            rate / 1e6));
    }
}

void radio::set_rate(direction side, double wanted)
{
    const std::lock_guard guard(d_mutex);
    double best = INFINITY;
    for (const auto& [low, high] : rates()) {
        const double rate = std::clamp(wanted, low, high);
        if (std::abs(rate - wanted) < std::abs(best - wanted)) {
            best = rate;
        }
    }
    check_b210_rate(best, std::max(d_streamed[rx], d_streamed[tx]));
    d_rates[side] = best;
    log("rate", fmt::format(R"("side": "{}", "value": {})", name(side), best));
}

void radio::tune(direction side, size_t channel, double wanted)
{
    const double value = std::clamp(wanted, frequencies().first, frequencies().second);
    front(side, channel).frequency = value;
    log_setting("frequency", side, channel, fmt::format("{}", value));
}

void radio::set_gain(direction side, size_t channel, double wanted)
{
    const double value = std::clamp(wanted, 0.0, max_gain(side));
    front(side, channel).gain = value;
    log_setting("gain", side, channel, fmt::format("{}", value));
}

void radio::open_stream(direction side, const std::vector<size_t>& streamed)
{
    const std::lock_guard guard(d_mutex);
    for (const size_t channel : streamed) {
        front(side, channel); // throws if there is none
    }
    const size_t count = streamed.size();
    if (b210 && count + d_streamed[side == rx ? tx : rx] == 3) {
        throw std::runtime_error(
            "b200: 2 RX 1 TX and 1 RX 2 TX configurations not possible");
    }
    check_b210_rate(rate(side), count);
    if (b210 && count == 2 && !d_two_channel_mode) {
        d_two_channel_mode = true;
        d_clocks[0].offset = -medium.now();
        log("time_reset", R"("board": 0)");
    }
    d_streamed[side] = count;
    log("stream", fmt::format(R"("side": "{}", "channels": {})", name(side), count));
}

void radio::close_stream(direction side)
{
    const std::lock_guard guard(d_mutex);
    d_streamed[side] = 0;
    log("close", fmt::format(R"("side": "{}")", name(side)));
}

// The pulses follow real time, because UHD sleeps for a real second to await one.
void radio::follow_pps()
{
    const double real = real_time();
    if (std::floor(real) == d_pps_second) {
        return;
    }
    const double now = medium.now();
    const double first_edge = now - (real - d_pps_second - 1);
    d_pps_second = std::floor(real);
    d_pps_edge = now - (real - d_pps_second);
    for (size_t board = 0; board < boards; ++board) {
        auto& timer = d_clocks[board];
        if (timer.at_next_pps) {
            const double skew = timer.external_pps ? 0 : board_skew * double(board);
            timer.offset = *timer.at_next_pps - first_edge - skew;
            timer.at_next_pps.reset();
        }
    }
}

double radio::offset(size_t board)
{
    const std::lock_guard guard(d_mutex);
    follow_pps();
    return d_clocks.at(board).offset;
}

double radio::time(size_t board)
{
    const std::lock_guard guard(d_mutex);
    const double now = medium.now();
    if (d_streamed[tx] > 0) {
        await_host_at(std::max(now + reading_allowance, d_booked.load()));
    }
    return now + offset(board);
}

void radio::book(double until)
{
    d_booked = until;
    await_host_at(until);
}

// The grace runs from when the clock gets there, or a queue would use it up on the way.
void radio::await_host_at(double time)
{
    const double ahead = std::max(0.0, time - medium.now());
    d_reading_hold.set(time, std::min(patience(), ahead + reading_grace));
}

void radio::set_time(size_t board, double time)
{
    const std::lock_guard guard(d_mutex);
    d_clocks.at(board).offset = time - medium.now() - board_skew * double(board);
    log("set_time", fmt::format(R"("board": {}, "value": {})", board, time));
}

double radio::time_at_pps(size_t board)
{
    const std::lock_guard guard(d_mutex);
    if (d_clocks.at(board).external_pps && args.flag("no_pps")) {
        return 0;
    }
    follow_pps();
    return d_pps_edge + d_clocks[board].offset;
}

void radio::set_time_at_pps(size_t board, double time)
{
    const std::lock_guard guard(d_mutex);
    follow_pps();
    if (!(d_clocks.at(board).external_pps && args.flag("no_pps"))) {
        d_clocks[board].at_next_pps = time;
    }
    log("set_time_next_pps", fmt::format(R"("board": {}, "value": {})", board, time));
}

void radio::use_external_pps(size_t board, bool external)
{
    const std::lock_guard guard(d_mutex);
    d_clocks.at(board).external_pps = external;
}

std::vector<int64_t> radio::skews(direction side, const std::vector<size_t>& streamed)
{
    const double first = offset(board_of(side, streamed.front()));
    std::vector<int64_t> result;
    result.reserve(streamed.size());
    for (const size_t channel : streamed) {
        const double lag = first - offset(board_of(side, channel));
        result.push_back(
            std::clamp<int64_t>(std::llround(lag * rate(side)), 0, air::reach / 16));
    }
    return result;
}

void radio::log(const std::string& event, const std::string& fields)
{
    const std::lock_guard guard(d_mutex);
    d_log << fmt::format("{{\"event\": \"{}\", {}}}\n", event, fields) << std::flush;
    wait_for(INFINITY, [&] { return args.text("hang") != event; });
}

void radio::log_setting(const std::string& event,
                        direction side,
                        size_t channel,
                        const std::string& json_value)
{
    log(event,
        fmt::format(R"("side": "{}", "channel": {}, "value": {})",
                    name(side),
                    channel,
                    json_value));
}

} // namespace mock
