// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "frontend/tone_finder.h"

#include <array>
#include <complex>
#include <optional>

namespace gr::gpsk {

//! Tones are followed a tile at a time, and looked for in windows of so many tiles.
constexpr int tiles_per_window = 4;

/*!
 * Subtracts up to four steady tones from one antenna. DC is a tone like any other.
 *
 * A notch filter would cut the packets too. This predicts each tone instead, and a Kalman
 * filter over its amplitude and frequency corrects the prediction after each tile. Its
 * gain falls while a packet is present, and an antenna without tones is left untouched.
 *
 * To subtract a tone that has stopped is to add one. So each tile is tested for that, and
 * release() then undoes the subtraction from the sample at which the tone stopped.
 */
class tone_canceller
{
public:
    //! `oversampling` is the sample rate over the packets' bandwidth.
    tone_canceller(int tile_length, int oversampling);

    void forget() { d_count = 0; }
    //! In place of end_tile(): the tile was this constant. That is then the only tone,
    //! and is cancelled exactly for as long as it lasts.
    void hold(sample constant);

    //! Cleans samples in place. They lie within a tile, from place `at` in it.
    void clean(sample* samples, int at, int count) const;

    //! Ends a tile. It learns from the cleaned samples, unless they are null.
    void end_tile(const sample* cleaned);

    //! After end_tile(), takes up any new tones in the window that ended with it, and
    //! cleans that window of them. Returns whether there were any.
    bool acquire(tone_finder& finder, sample* window);

    //! After end_tile() or acquire(): whether the last tile lacked a known tone.
    bool has_stopped_tones() const;
    //! Drops those tones, and mends the window that ended with that tile. Returns the
    //! first place in it that changed, or its length.
    int release(sample* window);

private:
    static constexpr int most_tones = 4;

    struct line {
        double frequency;
        std::complex<double> amplitude; // just after the window
    };
    struct tone {
        double frequency;               // cycles per sample
        std::complex<double> amplitude; // at the start of the tile
        // The covariance of the amplitude and its change in a tile.
        double variance;
        double covariance;
        double drift_variance;
        volk::vector<sample> wave;  // the conjugate of a unit tone, over a tile
        std::complex<double> error; // what the last tile had left of it
        bool has_stopped;
    };

    void measure(const sample* cleaned, double variance, int tiles_ago);
    void learn(tone& t, double variance) const;
    void draw_wave(tone& t) const;
    void subtract(const line& l, sample* window, int length);
    std::optional<line> extract(tone_finder& finder, sample* window);
    void
    adopt(double frequency, std::complex<double> amplitude, double variance, int length);
    double tile_variance(const sample* samples, int count) const;

    int d_tile_length;
    int d_oversampling;
    volk::vector<sample> d_ones;
    volk::vector<sample> d_stopped; // the tones that stopped, over a window
    tone d_trial;
    std::array<tone, most_tones> d_tones;
    int d_count = 0;
};

} // namespace gr::gpsk
