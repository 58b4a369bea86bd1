// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver.h"

#include <algorithm>
#include <cmath>
#include <complex>
#include <fmt/format.h>
#include <random>
#include <utility>

namespace mock {
namespace {

constexpr int64_t never = INT64_MAX / 2;
constexpr int64_t packet_size = 1024;      // samples that arrive together
constexpr int64_t tolerated_lag = 1 << 15; // samples unread before the clock waits
constexpr int64_t overflow_in_burst = 200; // samples of a burst before its overflow
constexpr int noise_bits = 16;

// SplitMix64's output function. Noise picked by it has no period and costs little.
uint64_t scramble(uint64_t x)
{
    x *= 0x9e3779b97f4a7c15;
    x = (x ^ (x >> 30)) * 0xbf58476d1ce4e5b9;
    return (x ^ (x >> 27)) * 0x94d049bb133111eb;
}

std::deque<double> queue(const std::vector<double>& list)
{
    return { list.begin(), list.end() };
}

} // namespace

receiver::receiver(std::shared_ptr<radio> device, std::vector<size_t> channels)
    : d_radio(std::move(device)),
      d_channels(std::move(channels)),
      d_hold(d_radio->medium),
      d_noise(1 << noise_bits),
      d_overflow_bursts(queue(d_radio->args.numbers("overflow_burst")))
{
    const auto& args = d_radio->args;
    std::mt19937 random(unsigned(args.number("seed", 1)));
    std::normal_distribution<float> normal(0, std::sqrt(0.5F));
    const auto gaussian = [&] { return sample{ normal(random), normal(random) }; };

    const auto path = float(std::pow(10, -args.number("loss", 20) / 20));
    const bool identity = args.text("mimo") == "identity";
    for (size_t to = 0; to < max_channels; ++to) {
        for (size_t from = 0; from < max_channels; ++from) {
            const sample draw = gaussian();
            const sample gain =
                identity ? sample(to == from ? 1 : 0) : draw / std::abs(draw);
            d_gains[to][from] = path * gain;
        }
    }
    const float level = path * float(std::pow(10, -args.number("snr", 45) / 20));
    std::generate(d_noise.begin(), d_noise.end(), [&] { return level * gaussian(); });
    d_radio->open_stream(rx, d_channels);
}

receiver::~receiver() { d_radio->close_stream(rx); }

void receiver::start(std::optional<double> time, size_t count)
{
    const std::lock_guard guard(d_mutex);
    d_hold.freeze(d_radio->patience());
    const double now = d_radio->medium.now();
    double begin = time ? *time - offset() : now;
    if (begin < now - 1 || (begin < now && d_radio->patience() == 0)) {
        d_late_command = true;
        hold_clock();
        d_radio->log("late_command", fmt::format(R"("time": {})", begin + offset()));
        return;
    }
    begin = std::max(begin, now); // a host that is merely slow is forgiven
    d_start = d_position = std::llround(begin * rate());
    d_remaining = count > 0 ? int64_t(count) : never;
    d_remaining = std::min(d_remaining, int64_t(d_radio->args.number("stall", 1e18)));
    d_skews = d_radio->skews(rx, d_channels);
    hold_clock();
    d_radio->log("rx_start",
                 fmt::format(R"("time": {}, "air": {})", this->time(), d_position));
}

void receiver::stop()
{
    const std::lock_guard guard(d_mutex);
    d_remaining = 0;
    hold_clock();
    d_radio->log("rx_stop", fmt::format(R"("air": {})", d_position));
}

void receiver::hold_clock()
{
    d_hold.set(double(d_position + tolerated_lag) / rate(),
               d_remaining > 0 ? d_radio->patience() : 0);
}

receiver::result receiver::receive(void* const* buffers, size_t count, double timeout)
{
    std::optional<result> outcome;
    wait_for(timeout, [&] {
        outcome = poll(buffers, int64_t(count));
        return outcome.has_value();
    });
    return outcome.value_or(result{ status::timeout });
}

std::optional<receiver::result> receiver::poll(void* const* buffers, int64_t count)
{
    const std::lock_guard guard(d_mutex);
    if (std::exchange(d_late_command, false)) {
        return result{ status::late_command };
    }
    if (d_remaining == 0) {
        return std::nullopt;
    }
    const int64_t ready = std::llround(d_radio->medium.now() * rate()) - d_position -
                          *std::max_element(d_skews.begin(), d_skews.end());
    if (ready > air::reach) {
        return overflow(ready);
    }
    const int64_t clear = until_overflow();
    if (clear <= 0) {
        d_overflow_bursts.pop_front();
        return overflow(int64_t(d_radio->args.number("overflow_length", 1000)));
    }
    count = std::min({ count, clear, d_remaining });
    // The clock may be waiting at a burst's end, so a short packet is delivered too.
    if (ready <= 0 || (ready < std::min(count, packet_size) && ready != d_was_ready)) {
        d_was_ready = ready;
        return std::nullopt;
    }
    count = std::min(count, ready);
    const result outcome{ status::ok, size_t(count), time() };
    listen(buffers, count);
    d_position += count;
    d_remaining -= count;
    hold_clock();
    return outcome;
}

int64_t receiver::until_overflow()
{
    int64_t next = never;
    if (!d_overflow_bursts.empty()) {
        if (const auto start =
                d_radio->medium.burst_start(size_t(d_overflow_bursts[0]))) {
            next = *start + overflow_in_burst;
        }
    }
    return next - d_position;
}

receiver::result receiver::overflow(int64_t length)
{
    const result outcome{ status::overflow, 0, time() };
    d_radio->log(
        "overflow",
        fmt::format(
            R"("time": {}, "air": {}, "length": {})", outcome.time, d_position, length));
    d_position += length;
    hold_clock();
    return outcome;
}

void receiver::listen(void* const* buffers, int64_t count)
{
    const double error = d_radio->args.number("cfo");
    d_heard.resize(count);
    for (size_t i = 0; i < channels(); ++i) {
        auto* out = static_cast<sample*>(buffers[i]);
        const size_t to = d_channels[i];
        for (int64_t n = 0; n < count; ++n) {
            const uint64_t index = (d_position - d_start + n) * max_channels + to;
            out[n] = d_noise[scramble(index) >> (64 - noise_bits)];
        }
        const int64_t first = d_position + d_skews[i];
        for (size_t from = 0; from < max_channels; ++from) {
            const auto carrier =
                d_radio->medium.read(from, rate(), first, d_heard.data(), count);
            if (!carrier) {
                continue;
            }
            const double cycles = (*carrier + error - d_radio->carrier(rx, to)) / rate();
            if (std::abs(cycles) > 0.5) {
                continue; // outside the passband
            }
            const auto turn = std::polar(1.0, 2 * M_PI * cycles);
            auto gain = std::complex<double>(d_gains[to][from]) *
                        std::polar(1.0, 2 * M_PI * cycles * double(first));
            for (int64_t n = 0; n < count; ++n, gain *= turn) {
                out[n] += sample(gain) * d_heard[n];
            }
        }
    }
}

} // namespace mock
