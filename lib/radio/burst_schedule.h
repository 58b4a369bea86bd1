// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>

namespace gr::gpsk {

//! A time on a device's clock, split as UHD splits it so that no sample is rounded away.
struct device_time {
    uint64_t seconds;
    double fraction;
};

/*!
 * \brief Chooses when bursts go on the air. Every `now` is the device's time in seconds.
 *
 * A burst starts 0.1 ms after the one before, or lead() from now if that is later.
 */
class burst_schedule
{
public:
    burst_schedule(double sample_rate, double lead);

    void set_sample_rate(double sample_rate);
    //! Whether the next burst would start within twice the lead.
    bool has_room(double now) const { return backlog(now) <= 2 * d_lead; }
    //! Books the air for a burst and returns its start.
    device_time book(int64_t samples, double now);
    //! Doubles the lead, unless the late burst may have been booked with an older one.
    void report_late(double now);
    //! Follows a step of the device's clock, which leaves the backlog as it was.
    void shift(double seconds);

    //! The seconds until the last burst ends, or 0.
    double backlog(double now) const;
    double lead() const { return d_lead; }

private:
    double end() const;
    void end_at(double time);

    double d_sample_rate = 1;
    double d_lead;
    double d_longest_lead;
    double d_old_lead_until = 0;
    // The last burst ends d_samples after the second d_origin. Counting keeps the gaps
    // exact even on GPS time, where a double resolves only 0.2 us.
    uint64_t d_origin = 0;
    int64_t d_samples = 0;
};

} // namespace gr::gpsk
