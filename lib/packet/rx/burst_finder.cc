// SPDX-License-Identifier: GPL-3.0-or-later
#include "packet/rx/burst_finder.h"

#include <algorithm>
#include <cstdint>
#include <memory>
#include <optional>
#include <utility>

namespace gr::gpsk {

burst_finder::burst_finder(std::unique_ptr<synchroniser> waveform,
                           design likely,
                           int max_rounds)
    : d_waveform(std::move(waveform)), d_header_reader(*d_waveform, likely, max_rounds)
{
    d_waveform->restart(-d_waveform->tile_length()); // it may start within a preamble
}

bool burst_finder::start_header(const history& samples)
{
    while (d_next || (d_next = d_waveform->find(samples))) {
        const std::optional<sample_range> found = std::exchange(d_next, std::nullopt);
        const bool in_payload = found->first < d_payload_end;
        d_burst = d_waveform->acquire(samples, in_payload);
        if (!d_burst)
            continue;
        d_is_certain = !in_payload && d_burst->is_certain();
        d_known_at = std::max(d_known_at, 2 * found->end - found->first);
        d_header_reader.start(*d_burst);
        return true;
    }
    return false;
}

//! A false preamble's longer headers must not keep a short burst after it waiting. The
//! later one counts only if it must have shown by then, however calls cut the stream.
bool burst_finder::gives_way(const history& samples, int64_t try_end)
{
    if (!d_next && !d_burst->is_certain())
        d_next = d_waveform->find(samples);
    return d_next && d_next->first + (d_next->end - d_next->first) * 5 / 2 < try_end;
}

std::optional<burst_finder::found_burst> burst_finder::next(const history& samples)
{
    while (d_burst || start_header(samples)) {
        if (samples.end() < d_known_at ||
            !d_header_reader.read(samples, [this, &samples](int64_t try_end) {
                return gives_way(samples, try_end);
            }))
            break;
        demodulator& burst = *std::exchange(d_burst, nullptr);
        d_known_at = std::max(d_known_at, d_header_reader.reach());
        std::optional<packet_header> header = d_header_reader.header();
        // One of a foreign burst's many readings may pass the CRC, with no known version.
        if (header && !header->fec && !burst.is_certain())
            header.reset();
        if (header)
            d_payload_end = std::min(d_payload_end, burst.position());
        if (header || d_is_certain)
            return found_burst{ burst, header, d_header_reader.shape(), d_known_at };
    }
    return std::nullopt;
}

void burst_finder::expect_payload(const history& samples, int64_t end)
{
    d_payload_end = end;
    d_waveform->expect_payload(samples, end);
}

bool burst_finder::restart(int64_t offset)
{
    d_waveform->restart(offset);
    d_next.reset();
    d_payload_end = std::min(d_payload_end, offset);
    return std::exchange(d_burst, nullptr) && d_is_certain;
}

} // namespace gr::gpsk
