// SPDX-License-Identifier: GPL-3.0-or-later
#include "dac.h"

#include <algorithm>
#include <fmt/format.h>
#include <utility>

namespace mock {

dac::dac(radio& device, size_t channels)
    : d_radio(device),
      d_channels(int64_t(channels)),
      d_file(device.args.text("antenna", "/dev/null"), std::ios::app | std::ios::ate)
{
}

dac::~dac() { mark("tx_stop"); }

int64_t dac::clock() const
{
    return int64_t((real_time() - d_made_at) * d_radio.rate(tx));
}

void dac::push(std::vector<sample> samples, std::optional<int64_t> time)
{
    const std::lock_guard guard(d_mutex);
    const int64_t earliest = std::max(clock(), d_end);
    if (time && *time < earliest) {
        d_radio.log("late", fmt::format(R"("by": {})", earliest - *time));
        return;
    }
    const int64_t start = time.value_or(earliest);
    const int64_t silence = start - (d_radio.args.flag("realtime") ? d_end : earliest);
    d_end = start + int64_t(samples.size()) / d_channels;
    d_queue.push_back({ start, silence, std::move(samples) });
}

size_t dac::buffers()
{
    const std::lock_guard guard(d_mutex);
    play();
    return d_queue.size();
}

void dac::mark(const std::string& event)
{
    const std::lock_guard guard(d_mutex);
    play();
    const int64_t sent = d_file.tellp() / (d_channels * int64_t(sizeof(sample)));
    d_radio.log(event, fmt::format(R"("sent": {})", sent));
}

void dac::play()
{
    const auto write = [this](const std::vector<sample>& samples, int64_t count) {
        d_file.write(reinterpret_cast<const char*>(samples.data()),
                     count * int64_t(sizeof(sample)));
    };
    for (const int64_t now = clock(); !d_queue.empty() && d_queue[0].start < now;) {
        auto& [start, silence, samples] = d_queue[0];
        const int64_t zeros = std::exchange(silence, 0) * d_channels;
        write(std::vector<sample>(zeros), zeros);
        const auto count = std::min((now - start) * d_channels, int64_t(samples.size()));
        write(samples, count);
        samples.erase(samples.begin(), samples.begin() + count);
        start = now;
        if (samples.empty()) {
            d_queue.pop_front();
        }
    }
    d_file.flush();
}

} // namespace mock
