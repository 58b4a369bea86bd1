// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/streams.h"

#include <volk/volk_alloc.hh>

#include <cstdint>

namespace gr::gpsk {

/*!
 * Moves a frequency to zero and changes the sample rate by any ratio, without a delay:
 * output k is the shifted input at k * step.
 *
 * It is flat within 0.42 of the lower rate, and what would alias to there is 70 dB down.
 * resampler is faster, but only for a step so near 1 that outputs share a filter.
 */
class downconverter
{
public:
    /*!
     * \param step the input's rate over the output's, from 1/100 to 10,000
     * \param frequency that which moves to zero, over the input's rate
     */
    downconverter(int antennas, double step, double frequency);

    //! Forgets the stream so far.
    void restart();
    //! Takes in[antenna][0] and on, as far as it has room. Returns the count taken.
    int take(const sample* const* in, int count);
    //! The input has ended, so the outputs that lie before its end need wait no longer.
    void finish() { d_has_ended = true; }
    //! Writes the outputs that are ready, up to `room`. Returns their count.
    int give(sample* const* out, int room);

    bool has_output() const { return d_whole + (d_has_ended ? 0 : d_reach) < d_taken; }
    //! The first output that is not before an input.
    int64_t output_at(int64_t input) const;

private:
    void discard_used();
    void filter(sample* const* out, int index);

    double d_step;
    double d_frequency;
    int d_reach;  // the inputs that a filter reads to each side
    int d_phases; // the filters within one input sample
    // 2 d_reach for each of d_phases + 1 instants. VOLK 2.5 needs them aligned, always.
    volk::vector<float> d_taps;
    streams d_held;  // shifted inputs, and then zeros
    int64_t d_first; // the input that d_held starts with
    int64_t d_taken = 0;
    double d_turns = 0; // the oscillator's phase at d_taken
    // The next output's place in the input. Two parts stay precise in an endless stream.
    int64_t d_whole = 0;
    double d_fraction = 0;
    bool d_has_ended = false;
};

} // namespace gr::gpsk
