// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "frontend/tone_finder.h"

#include <volk/volk_alloc.hh>

#include <array>
#include <complex>
#include <optional>
#include <utility>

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
 * To subtract a tone that has stopped is to add one, and a payload that repeats a
 * codeword is tones that stop with it. So every set of the tones has a running test of
 * whether the samples would be quieter with it left in. That compares short chunks, each
 * at its own level, so the guard between two bursts shows tones that the bursts would
 * hide. release() then undoes the subtraction from the sample at which they stopped.
 */
class tone_canceller
{
public:
    static constexpr int most_tones = 4;

    //! `oversampling` is the sample rate over the packets' bandwidth.
    tone_canceller(int tile_length, int oversampling);

    void forget()
    {
        d_count = 0;
        d_is_in_doubt = false;
    }
    //! In place of end_tile(): the tile was this constant. That is then the only tone,
    //! and is cancelled exactly for as long as it lasts.
    void hold(sample constant);

    //! Cleans samples in place. They lie within a tile, from place `at` in it.
    void clean(sample* samples, int at, int count);
    //! The latest samples in which tones seem to have stopped, so that release() may yet
    //! mend them. They are within the window.
    int doubted() const { return d_is_in_doubt ? d_doubted : 0; }

    //! Ends a tile. It learns from the cleaned samples, unless they are null.
    void end_tile(const sample* cleaned);

    //! After end_tile(), takes up any new tones in the window that ended with it, and
    //! cleans that window of them. Returns whether there were any.
    bool acquire(tone_finder& finder, sample* window);

    //! After end_tile() or acquire(): whether any known tones have stopped.
    bool has_stopped_tones() const { return has_odds_over(d_stop_odds); }
    //! Drops those tones, and mends the window that ended with that tile.
    void release(sample* window);

private:
    static constexpr int chunks_per_tile = 32; // so that a guard holds several

    //! A value for each set of tones. Bit i of its index stands for d_tones[i].
    template <typename T>
    using by_set = std::array<T, 1 << most_tones>;
    using by_chunk = std::array<float, chunks_per_tile>;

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

    int window_length() const { return tiles_per_window * d_tile_length; }
    int sets() const { return 1 << d_count; }
    void compare(const sample* cleaned, int tiles_ago, int first, int end);
    float weigh(int chunk); // returns the chunk's greatest ratio
    bool has_odds_over(float limit) const;
    void keep_usual_energy();
    void weigh_window(const sample* window);
    std::pair<int, int> likeliest_stop(const sample* window);
    void restore(int set, int chunk, sample* window);
    void drop(int index);
    void learn(tone& t, const sample* cleaned, double variance) const;
    void draw_wave(tone& t) const;
    void subtract(const line& l, sample* window);
    std::optional<line> extract(tone_finder& finder, sample* window);
    void adopt(double frequency, std::complex<double> amplitude, double variance);
    double tile_variance(const sample* samples, int count) const;

    int d_tile_length;
    int d_chunk_length;
    int d_oversampling;
    float d_doubt_odds;
    float d_stop_odds;
    volk::vector<sample> d_ones;
    volk::vector<sample> d_tile;    // the one that is being cleaned
    volk::vector<sample> d_scratch; // a window
    tone d_trial;
    std::array<tone, most_tones> d_tones;
    int d_count = 0;
    bool d_is_in_doubt = false;
    int d_doubted = 0;
    by_chunk d_energies{}; // of the cleaned chunks that were compared last
    float d_usual_energy = 0;
    by_set<by_chunk> d_ratios{}; // see compare()
    by_set<float> d_odds{};      // see weigh()
};

} // namespace gr::gpsk
