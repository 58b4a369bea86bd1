// SPDX-License-Identifier: GPL-3.0-or-later
#include "radio/burst_schedule.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <stdexcept>

namespace gr::gpsk {
namespace {

constexpr double most_lead_growth = 8;
// A USRP must finish one burst before it takes the next one's time, or calls that late.
constexpr double gap = 100e-6; // s

double checked_positive(const char* name, double value)
{
    if (!std::isfinite(value) || value <= 0)
        throw std::invalid_argument(
            fmt::format("{} is {}: it must be positive", name, value));
    return value;
}

} // namespace

burst_schedule::burst_schedule(double sample_rate, double lead)
    : d_lead(checked_positive("lead", lead)), d_longest_lead(most_lead_growth * lead)
{
    set_sample_rate(sample_rate);
}

void burst_schedule::set_sample_rate(double sample_rate)
{
    const double time = end();
    d_sample_rate = checked_positive("sample_rate", sample_rate);
    end_at(time);
}

device_time burst_schedule::book(int64_t samples, double now)
{
    if (end() < now + d_lead)
        end_at(now + d_lead);
    const double elapsed = static_cast<double>(d_samples) / d_sample_rate;
    const double whole = std::floor(elapsed);
    d_samples += samples + static_cast<int64_t>(std::ceil(gap * d_sample_rate));
    return { d_origin + static_cast<uint64_t>(whole), elapsed - whole };
}

void burst_schedule::report_late(double now)
{
    if (now < d_old_lead_until)
        return;
    d_lead = std::min(2 * d_lead, d_longest_lead);
    d_old_lead_until = std::max(end(), now + d_lead);
}

void burst_schedule::shift(double seconds)
{
    end_at(end() + seconds);
    d_old_lead_until += seconds;
}

double burst_schedule::backlog(double now) const { return std::max(0.0, end() - now); }

double burst_schedule::end() const
{
    return static_cast<double>(d_origin) + static_cast<double>(d_samples) / d_sample_rate;
}

void burst_schedule::end_at(double time)
{
    double whole = 0;
    const double fraction = std::modf(std::max(time, 0.0), &whole);
    d_origin = static_cast<uint64_t>(whole);
    d_samples = static_cast<int64_t>(std::ceil(fraction * d_sample_rate));
}

} // namespace gr::gpsk
