// SPDX-License-Identifier: GPL-3.0-or-later
#include "transmitter.h"

#include <algorithm>
#include <cmath>
#include <fmt/format.h>
#include <utility>

namespace mock {
namespace {

constexpr int64_t untimed_latency = 1000; // samples
constexpr int64_t untimed_skew = 37;      // samples from each channel to the next

bool listed(const std::vector<double>& list, int64_t value)
{
    return std::find(list.begin(), list.end(), double(value)) != list.end();
}

} // namespace

transmitter::transmitter(std::shared_ptr<radio> device, std::vector<size_t> channels)
    : d_radio(std::move(device)),
      d_channels(std::move(channels)),
      d_hold(d_radio->medium),
      d_until_stall(int64_t(d_radio->args.number("tx_stall", 1e18)))
{
    d_radio->open_stream(tx, d_channels);
}

transmitter::~transmitter() { d_radio->close_stream(tx); }

int64_t transmitter::clock() { return std::llround(d_radio->medium.now() * rate()); }

void transmitter::begin(std::optional<double> time)
{
    d_hold.freeze(d_radio->patience());
    d_burst = burst();
    d_burst->timed = time.has_value();
    d_burst->skews = d_radio->skews(tx, d_channels);
    if (time) {
        d_position = std::llround((*time - offset()) * rate());
    } else {
        d_position = std::max<int64_t>(clock() + untimed_latency,
                                       std::llround(d_free_from * rate()));
        // UHD starts each channel when its data arrives. Soapy drivers interleave them.
        for (size_t i = 0; i < channels() && !d_radio->args.has("driver"); ++i) {
            d_burst->skews[i] = untimed_skew * int64_t(i);
        }
    }
    d_burst->start = d_position;
    d_hold.set(double(d_position) / rate(),
               d_position >= clock() ? d_radio->patience() : 0);
}

// Decides a burst's fate when its first sample arrives.
void transmitter::judge()
{
    const int64_t earliest =
        std::max<int64_t>(clock(), std::llround(d_free_from * rate()));
    if (!d_burst->timed) {
        d_burst->start = d_position = std::max(d_position, earliest);
    }
    d_burst->late =
        d_position < earliest || listed(d_radio->args.numbers("late"), d_bursts);
    d_radio->medium.announce_burst(d_position);
    if (d_burst->late) {
        d_hold.release();
        post(outcome::late, d_position);
    } else if (listed(d_radio->args.numbers("underflow"), d_bursts)) {
        post(outcome::underflow, d_position);
    }
}

size_t transmitter::send(const void* const* buffers,
                         size_t count,
                         std::optional<double> time,
                         bool ends_burst,
                         double timeout)
{
    if (!d_burst || (time && d_burst->length == 0)) {
        begin(time);
    }
    const auto wanted = int64_t(count);
    int64_t sent = 0;
    wait_for(timeout, [&] {
        int64_t step = std::min(wanted - sent, d_until_stall);
        if (!d_burst->late) {
            step = std::min(step, clock() + air::reach - d_position);
        }
        if (step > 0) {
            if (d_burst->length == 0) {
                judge();
            }
            radiate(buffers, sent, step);
            sent += step;
            d_until_stall -= step;
        }
        return sent == wanted;
    });
    if (ends_burst && sent == wanted) {
        finish();
    }
    return sent;
}

void transmitter::radiate(const void* const* buffers, int64_t from, int64_t count)
{
    d_burst->length += count;
    if (d_burst->late) {
        return;
    }
    if (const int64_t now = clock(); d_burst->length > count && d_position < now) {
        post(outcome::underflow, d_position);
        d_position = now + untimed_latency;
    }
    d_scaled.resize(count);
    for (size_t i = 0; i < channels(); ++i) {
        const sample* in = static_cast<const sample*>(buffers[i]) + from;
        const auto gain =
            float(std::pow(10, d_radio->front(tx, d_channels[i]).gain / 20));
        for (int64_t n = 0; n < count; ++n) {
            d_burst->peak = std::max(
                { d_burst->peak, std::abs(in[n].real()), std::abs(in[n].imag()) });
            d_scaled[n] = gain * sample(std::clamp(in[n].real(), -1.0F, 1.0F),
                                        std::clamp(in[n].imag(), -1.0F, 1.0F));
        }
        d_radio->medium.write(d_channels[i],
                              rate(),
                              d_radio->carrier(tx, d_channels[i]),
                              d_position + d_burst->skews[i],
                              d_scaled.data(),
                              count);
    }
    d_position += count;
    d_free_from = double(d_position) / rate();
    d_hold.set(d_free_from, d_radio->patience());
    d_radio->book(d_free_from);
}

void transmitter::finish()
{
    if (d_burst->length > 0) {
        d_radio->log("burst",
                     fmt::format(R"("index": {}, "time": {}, "air": {}, "length": {}, )"
                                 R"("channels": {}, "timed": {}, "late": {}, "peak": {})",
                                 d_bursts++,
                                 double(d_burst->start) / rate() + offset(),
                                 d_burst->start,
                                 d_burst->length,
                                 channels(),
                                 d_burst->timed,
                                 d_burst->late,
                                 d_burst->peak));
        if (!d_burst->late) {
            post(outcome::ack, d_position);
        }
    }
    d_burst.reset();
    d_hold.release();
}

void transmitter::post(outcome what, int64_t position)
{
    const double due = double(position) / rate();
    const double time = due + offset();
    if (what == outcome::underflow) {
        d_radio->log("underflow", fmt::format(R"("time": {})", time));
    }
    const std::lock_guard guard(d_reports_mutex);
    for (size_t i = 0; i < channels(); ++i) {
        d_reports.emplace(due, report{ what, i, time });
    }
}

std::optional<transmitter::report> transmitter::next_report(double timeout)
{
    std::optional<report> result;
    wait_for(timeout, [&] {
        const std::lock_guard guard(d_reports_mutex);
        if (!d_reports.empty() && d_reports.begin()->first <= d_radio->medium.now()) {
            result = d_reports.extract(d_reports.begin()).mapped();
        }
        return result.has_value();
    });
    return result;
}

} // namespace mock
