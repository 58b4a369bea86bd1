// SPDX-License-Identifier: GPL-3.0-or-later
#include "waveform/single_carrier/pulse.h"

#include "support/check.h"

#include <gnuradio/filter/firdes.h>

namespace gr::gpsk {

int checked_sps(int sps) { return in_range("sps", sps, 2, 16); }

std::vector<float> pulse(int per_symbol, int reach)
{
    return gr::filter::firdes::root_raised_cosine(
        per_symbol, per_symbol, 1, format::roll_off, 2 * reach * per_symbol + 1);
}

} // namespace gr::gpsk
