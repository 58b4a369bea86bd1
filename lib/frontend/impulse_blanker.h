// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/numbers.h"

#include <vector>

namespace gr::gpsk {

/*!
 * Zeroes one antenna's impulses, alone or in runs of up to two chunks.
 *
 * The stream is cut into chunks. One that is far louder than all but two of those around
 * it holds an impulse. A burst's onset is as loud as what follows it, and is left alone.
 * So a chunk that is louder than its past waits for its future, and no other does.
 */
class impulse_blanker
{
public:
    //! `chunk_length` is a multiple of 4. A call brings at most `most_new` new samples.
    impulse_blanker(int chunk_length, int most_new);

    //! Cleans samples in place, and returns how many are final. The next call must start
    //! with the others.
    int clean(sample* samples, int count);
    //! The next call starts a new stream.
    void restart();

private:
    void blank(sample* chunk, float* energy) const;

    int d_chunk_length;
    std::vector<float> d_energies; // of the chunks just past, then of those that wait
    int d_waiting = 0;
};

} // namespace gr::gpsk
