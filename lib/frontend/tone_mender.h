// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "frontend/history.h"
#include "frontend/tone_finder.h"

#include <volk/volk_alloc.hh>

#include <cstdint>

namespace gr::gpsk {

/*!
 * Takes tones out of samples that are all at hand, wherever each starts and stops.
 *
 * The conditioner cancels a tone only from where it has found it. This is a failed
 * burst's second look at what came before that. Each window is fitted by itself.
 */
class tone_mender
{
public:
    //! `tile_length` is the conditioner's.
    explicit tone_mender(int tile_length);

    //! Mends the samples from `first` to before `end`. Returns whether it found a tone.
    bool mend(history& samples, int64_t first, int64_t end);

private:
    bool take_out_strongest(sample* samples, int count);

    tone_finder d_finder;
    volk::vector<sample> d_window;
};

} // namespace gr::gpsk
