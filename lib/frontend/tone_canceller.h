// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "frontend/tone_finder.h"

namespace gr::gpsk {

/*!
 * Subtracts up to four steady tones from one antenna. DC is a tone like any other.
 *
 * A notch filter would cut the packets too. This predicts each tone instead, and a Kalman
 * filter over its amplitude and frequency corrects the prediction after each tile. Its
 * gain falls while a packet is present, and an antenna without tones is left untouched.
 */
class tone_canceller
{
public:
    tone_canceller(int tile_length, int sps);

    void forget() { d_count = 0; }

    //! Cleans samples in place. They lie within a tile, from place `at` in it.
    void clean(sample* samples, int at, int count) const;

    //! Ends a tile. It learns from the cleaned samples, unless they are null.
    void end_tile(const sample* cleaned);

    //! After end_tile(), takes up any new tones in the window that ended with it, and
    //! cleans that window of them. Returns whether there were any.
    bool acquire(tone_finder& finder, sample* window);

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
        volk::vector<sample> wave; // the conjugate of a unit tone, over a tile
    };

    void learn(tone& t, const sample* cleaned, double variance) const;
    void draw_wave(tone& t) const;
    void subtract(const line& l, sample* window, int length);
    std::optional<line> extract(tone_finder& finder, sample* window);
    void
    adopt(double frequency, std::complex<double> amplitude, double variance, int length);
    double tile_variance(const sample* samples, int count) const;

    int d_tile_length;
    int d_sps;
    volk::vector<sample> d_ones;
    tone d_trial;
    std::array<tone, most_tones> d_tones;
    int d_count = 0;
};

} // namespace gr::gpsk
