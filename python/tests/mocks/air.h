// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once


#include <complex>
#include <cstdint>
#include <optional>
#include <string>

namespace mock {

using sample = std::complex<float>;
constexpr size_t max_channels = 8;

//! Seconds on a clock that every process shares.
double real_time();

/*!
 * What the transmit antennas radiate, and the clock that orders it. Both are in shared
 * memory, so radios in different processes meet by naming one file.
 *
 * Air time follows real time, except that it waits at every hold. Sample n of an antenna
 * is radiated at air time n / rate. One transmitter uses the air at a time.
 */
class air
{
public:
    //! How many samples a stream may be ahead of the clock, or behind it.
    static constexpr int64_t reach = 1 << 18;

    //! An empty path gives private air.
    explicit air(const std::string& path);
    ~air();
    air(const air&) = delete;
    air& operator=(const air&) = delete;

    double now();

    //! A stream's means to stop the clock.
    class hold
    {
    public:
        explicit hold(air& medium);
        ~hold();
        hold(const hold&) = delete;
        hold& operator=(const hold&) = delete;

        //! The clock will not pass `time` during the next `patience` real seconds.
        void set(double time, double patience);
        //! Keeps the present still while its owner works out a time from it.
        void freeze(double patience) { set(0, patience); }
        void release() { set(0, 0); }

    private:
        air& d_air;
        size_t d_slot = 0;
    };

    //! The antenna is silent between its previous write and this one.
    void write(size_t antenna,
               double rate,
               double frequency,
               int64_t start,
               const sample* in,
               int64_t count);
    //! Returns the carrier frequency, or nothing if the antenna was silent at this rate.
    std::optional<double>
    read(size_t antenna, double rate, int64_t start, sample* out, int64_t count);

    void announce_burst(int64_t start);
    std::optional<int64_t> burst_start(size_t index);

private:
    struct state;
    class lock;

    void advance();

    state* d_state;
};

} // namespace mock
