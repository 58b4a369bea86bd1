// SPDX-License-Identifier: GPL-3.0-or-later
#include "radio/burst_schedule.h"

#include "support/check.h"

#include <algorithm>
#include <cmath>
#include <cstdint>

namespace gr::gpsk {
namespace {

// A device must finish one burst before it takes the next one's time, or calls that late.
constexpr double gap = 100e-6; // s
// 10 ms of the default lead: a few of the host's time slices.
constexpr double least_lead_share = 0.2;
// Three doublings. A host that is late even then is too slow for the rate.
constexpr double most_lead_growth = 8;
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
    : d_sample_rate(checked_sample_rate(sample_rate)),
      d_lead(lead),
      d_longest_lead(most_lead_growth * lead)
{
    if (!std::isfinite(lead) || lead < 0)
        refuse("lead is {}: it must be a finite number of seconds, 0 or more", lead);
}

device_time burst_schedule::begin(double now)
{
    d_next = position_at(now + d_lead);
    if (d_end) {
        const position behind{ d_end->origin, d_end->samples + samples_in(gap) };
        const double least_lead = d_needs_whole_lead ? d_lead : least_lead_share * d_lead;
        if (time_of(behind) >= now + least_lead)
            d_next = behind;
    }
    d_needs_whole_lead = d_has_own_time = false;

    const double elapsed = static_cast<double>(d_next.samples) / d_sample_rate;
    const double whole = std::floor(elapsed);
    return { d_next.origin + static_cast<uint64_t>(whole), elapsed - whole };
}

void burst_schedule::begin_at(double time)
{
    d_next = position_at(time);
    d_has_own_time = true;
}

void burst_schedule::extend(int64_t samples)
{
    d_next.samples += samples;
    d_end = d_next;
}

void burst_schedule::report_late(double now)
{
    d_needs_whole_lead = true;
    if (d_has_own_time || now < d_old_lead_until)
        return;
    d_lead = std::min(2 * d_lead, d_longest_lead);
    d_old_lead_until = now + std::max(backlog(now), d_lead);
}

void burst_schedule::set_sample_rate(double sample_rate)
{
    const double end = d_end ? time_of(*d_end) : 0;
    d_sample_rate = checked_sample_rate(sample_rate);
    if (d_end)
        d_end = position_at(end);
}

void burst_schedule::shift(double seconds)
{
    if (d_end)
        d_end = position_at(time_of(*d_end) + seconds);
    d_old_lead_until += seconds;
}

double burst_schedule::backlog(double now) const
{
    return d_end ? std::max(0.0, time_of(*d_end) - now) : 0;
}

bool burst_schedule::is_drained(double now) const
{
    return backlog(now - least_lead_share * d_lead) == 0;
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
