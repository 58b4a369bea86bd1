// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>
#include <optional>

namespace gr::gpsk {

//! A time on a device's clock, split as UHD splits it so that no sample is rounded away.
struct device_time {
    uint64_t seconds;
    double fraction;
};

/*!
 * \brief Chooses when bursts go on the air, for every device that has a clock.
 *
 * 1. A burst follows the last one after a ninth of its length, from 10 to 100 samples and
 *    at most 0.1 ms, if that is still a fifth of the lead ahead of the clock. In a
 *    queue, 10,000 samples ahead will do: a host cannot be further ahead than the
 *    device's buffer, and a B210 holds only 1 ms at 30.72 MS/s. Bursts are a queue if,
 *    since the last pause, one was that long, or they came faster than they are sent.
 * 2. Otherwise it starts the whole lead ahead, in which the host refills that buffer.
 * 3. A late burst shows that the host needs longer. So the lead doubles, up to 8 times
 *    its setting, and the next burst gets all of it. Each 10 s without a late burst halve
 *    it again, down to its setting. It does not double for a queue that is shorter than
 *    the lead already: the device's buffer limits that, and only the pauses would grow.
 * 4. A burst may bring its own time, and the next one follows it by rule 1.
 *
 * Starts and gaps are rounded up to whole samples. The class reads no clock and has no
 * lock. Every `now` is the device's time in seconds.
 */
class burst_schedule
{
public:
    //! The rate is in Hz and above 0. The lead is in seconds, and may be 0.
    burst_schedule(double sample_rate, double lead);

    //! Opens a burst and returns its start. It takes no air until extend() is called, so
    //! one that a device refuses can be opened again.
    device_time begin(double now);
    //! Opens a burst that has its own time, in seconds.
    void begin_at(double time);
    //! Books the air for more samples of the open burst.
    void extend(int64_t samples);
    //! Applies rule 3. The lead stays if the late burst may have been timed with an older
    //! one or was in a short queue, or if the latest burst had its own time.
    void report_late(double now);

    //! Follows a change of rate, between bursts.
    void set_sample_rate(double sample_rate);
    //! Follows a step of the device's clock, between bursts. The backlog stays as it was.
    void shift(double seconds);

    //! Whether the backlog is within twice the lead. It paces a caller that has buffers
    //! between itself and the device, and so is not held up by the driver.
    bool has_room(double now) const { return backlog(now) <= 2 * d_lead; }
    //! The seconds until the last booked sample ends, or 0.
    double backlog(double now) const;
    //! Whether all that was booked ended a fifth of the lead ago, so that it has also
    //! passed the device's filters.
    bool is_drained(double now) const;
    //! When the last booked sample ends, or 0.
    double end_time() const { return d_end ? time_of(*d_end) : 0; }
    //! The lead now in use, in seconds.
    double lead() const { return d_lead; }

private:
    //! A count of samples after a whole second. Counting keeps the gaps exact even on GPS
    //! time, where a double resolves only 0.2 us.
    struct position {
        uint64_t origin;
        int64_t samples;
    };

    void shrink_lead(double now);
    //! How far ahead of the clock a burst must be to follow the last one.
    double least_lead() const;
    int64_t samples_in(double seconds) const;
    position position_at(double time) const;
    double time_of(position where) const;

    double d_sample_rate;
    double d_lead;
    double d_set_lead;
    double d_keep_lead_until = 0;
    double d_shrink_at = 0;
    bool d_is_queue = false;
    bool d_needs_whole_lead = false;
    bool d_has_own_time = false;
    int64_t d_length = 0;          // of the open burst so far, in samples
    int64_t d_end_length = 0;      // of the burst that ends at d_end
    position d_next{};             // of the open burst's next sample
    std::optional<position> d_end; // of all that was booked
};

} // namespace gr::gpsk
