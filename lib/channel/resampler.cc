// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/resampler.h"

#include "support/fir.h"

#include <cmath>
#include <vector>

namespace gr::gpsk {
namespace {

//! The filters within a sample. A straight line between two is right to 72 dB.
constexpr int filter_count = 64;
constexpr int longest_run = 256;

const std::vector<float>& filter_taps(int number)
{
    static const auto table = [] {
        std::vector<std::vector<float>> filters;
        for (int i = 0; i <= filter_count; ++i)
            filters.push_back(interpolator_taps(static_cast<double>(i) / filter_count));
        return filters;
    }();
    return table[number];
}

} // namespace

resampler::resampler(int antennas, double clock_offset, double delay)
    : d_antennas(antennas),
      d_slip(1 / (1 + clock_offset) - 1),
      d_delay(delay),
      d_line(antennas, 2 * interpolator_reach + static_cast<int>(delay) + 2, longest_run),
      d_filtered(4, longest_run)
{
}

// The slip is kept apart from the count, which keeps it precise in an endless stream.
resampler::place resampler::place_of(int64_t output) const
{
    const double lead = static_cast<double>(output) * d_slip - d_delay;
    const double whole = std::floor(lead);
    const double filters = (lead - whole) * filter_count;
    const int filter = std::min(static_cast<int>(filters), filter_count - 1);
    return { output + static_cast<int64_t>(whole),
             filter,
             static_cast<float>(filters - filter) };
}

//! A run of outputs that lie between the same two filters.
int resampler::produce(sample* const* out, int offset, int room)
{
    const place first = place_of(d_produced);
    const auto most = static_cast<int>(
        std::min<int64_t>({ room, longest_run, ready_after(first) + 1 }));
    float shares[longest_run];
    int count = 0;
    for (place p = first; count < most && p.filter == first.filter;
         p = place_of(d_produced + count))
        shares[count++] = p.share;
    const rows filtered = rows_of(d_filtered);
    for (int n = 0; n < d_antennas; ++n) {
        const const_rows in = d_line.at(first.whole + 1 - interpolator_reach).from(2 * n);
        for (int r = 0; r < 4; ++r)
            correlate_taps(
                in[r % 2], filter_taps(first.filter + r / 2), count, filtered[r]);
        for (int i = 0; i < count; ++i)
            out[n][offset + i] = {
                filtered[0][i] + shares[i] * (filtered[2][i] - filtered[0][i]),
                filtered[1][i] + shares[i] * (filtered[3][i] - filtered[1][i])
            };
    }
    d_produced += count;
    return count;
}

progress resampler::run(
    const sample* const* in, int64_t offset, int available, sample* const* out, int room)
{
    progress done;
    while (done.produced < room && (wanted() == 0 || done.consumed < available)) {
        if (wanted() == 0) {
            done.produced += produce(out, done.produced, room - done.produced);
            continue;
        }
        // Taking no more than fills the room holds back the least input.
        const int count =
            std::min({ available - done.consumed, longest_run, room - done.produced });
        d_line.append(in, offset + done.consumed, count);
        done.consumed += count;
    }
    return done;
}

} // namespace gr::gpsk
