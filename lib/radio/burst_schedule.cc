// SPDX-License-Identifier: GPL-3.0-or-later
#include "radio/burst_schedule.h"

#include "support/check.h"

#include <algorithm>
#include <cmath>
#include <cstdint>

namespace gr::gpsk {
namespace {

// A device must finish one burst before it takes the next one's time, or calls that late.
// A USRP needs a few ticks of its master clock for that. The limits in samples keep
// bursts of 90 or more, and so every packet, on the air for 90% of the time at any rate.
constexpr double longest_gap = 100e-6; // s
constexpr int64_t least_gap_samples = 10;
constexpr int64_t most_gap_samples = 100;
// 10 ms of the default lead: a few of the host's time slices.
constexpr double least_lead_share = 0.2;
// Within the smallest buffer: a B210's USB frames hold 32,000 samples, or 16,000 of each
// of two channels. An N310 holds 65,536 for each channel, and an X310 131,072.
constexpr int64_t least_queued_samples = 10'000;
// Three doublings. A host that is late even then is too slow for the rate.
constexpr double most_lead_growth = 8;
// A host that needs the longer lead finds that out by one late burst in so many seconds.
constexpr double lead_half_life = 10;
// So that a decimal time such as 1.05 s, which a double holds a little high, is not
// rounded up by a whole sample.
constexpr double rounding_slack = 1e-6; // samples

double checked_sample_rate(double sample_rate)
{
    if (!std::isfinite(sample_rate) || sample_rate <= 0)
        refuse("sample_rate is {}: it must be positive", sample_rate);
    return sample_rate;
}

} // namespace

burst_schedule::burst_schedule(double sample_rate, double lead)
    : d_sample_rate(checked_sample_rate(sample_rate)), d_lead(lead), d_set_lead(lead)
{
    if (!std::isfinite(lead) || lead < 0)
        refuse("lead is {}: it must be a finite number of seconds, 0 or more", lead);
}

device_time burst_schedule::begin(double now)
{
    shrink_lead(now);
    d_next = position_at(now + d_lead);
    if (d_end) {
        const int64_t gap =
            std::min(samples_in(longest_gap),
                     std::clamp(d_end_length / 9, least_gap_samples, most_gap_samples));
        const position behind{ d_end->origin, d_end->samples + gap };
        const double ahead = time_of(behind) - now;
        d_is_queue =
            d_is_queue || ahead >= d_lead || d_end_length >= least_queued_samples;
        if (ahead >= least_lead())
            d_next = behind;
        else
            d_is_queue = false;
        if (d_is_queue && ahead < d_lead)
            d_keep_lead_until = std::max(d_keep_lead_until, time_of(behind) + d_lead);
    }
    d_needs_whole_lead = d_has_own_time = false;
    d_length = 0;

    const double elapsed = static_cast<double>(d_next.samples) / d_sample_rate;
    const double whole = std::floor(elapsed);
    return { d_next.origin + static_cast<uint64_t>(whole), elapsed - whole };
}

void burst_schedule::begin_at(double time)
{
    d_next = position_at(time);
    d_has_own_time = true;
    d_length = 0;
}

void burst_schedule::extend(int64_t samples)
{
    d_next.samples += samples;
    d_length += samples;
    // A burst's own time may lie in air that is booked already.
    if (!d_has_own_time || time_of(d_next) >= end_time()) {
        d_end = d_next;
        d_end_length = d_length;
    }
}

void burst_schedule::report_late(double now)
{
    d_needs_whole_lead = true;
    if (d_has_own_time || now < d_keep_lead_until)
        return;
    d_lead = std::min(2 * d_lead, most_lead_growth * d_set_lead);
    d_shrink_at = now + lead_half_life;
    d_keep_lead_until = now + std::max(backlog(now), d_lead);
}

void burst_schedule::set_sample_rate(double sample_rate)
{
    const double end = end_time();
    d_sample_rate = checked_sample_rate(sample_rate);
    if (d_end)
        d_end = position_at(end);
}

void burst_schedule::shift(double seconds)
{
    if (d_end)
        d_end = position_at(time_of(*d_end) + seconds);
    d_keep_lead_until += seconds;
    d_shrink_at += seconds;
}

double burst_schedule::backlog(double now) const
{
    return d_end ? std::max(0.0, time_of(*d_end) - now) : 0;
}

bool burst_schedule::is_drained(double now) const
{
    return backlog(now - least_lead_share * d_lead) == 0;
}

void burst_schedule::shrink_lead(double now)
{
    for (; d_lead > d_set_lead && now >= d_shrink_at; d_shrink_at += lead_half_life)
        d_lead /= 2;
}

double burst_schedule::least_lead() const
{
    if (d_needs_whole_lead)
        return d_lead;
    const double share = least_lead_share * d_lead;
    return d_is_queue ? std::min(share, least_queued_samples / d_sample_rate) : share;
}

int64_t burst_schedule::samples_in(double seconds) const
{
    return static_cast<int64_t>(std::ceil(seconds * d_sample_rate - rounding_slack));
}

burst_schedule::position burst_schedule::position_at(double time) const
{
    double whole = 0;
    const double fraction = std::modf(std::max(time, 0.0), &whole);
    return { static_cast<uint64_t>(whole), samples_in(fraction) };
}

double burst_schedule::time_of(position where) const
{
    return static_cast<double>(where.origin) +
           static_cast<double>(where.samples) / d_sample_rate;
}

} // namespace gr::gpsk
