// SPDX-License-Identifier: GPL-3.0-or-later
#include "waveform/single_carrier/pulse.h"

#include "packet/format.h"

#include <gnuradio/filter/firdes.h>

namespace gr::gpsk {

std::vector<float> pulse(int per_symbol, int reach)
{
    return gr::filter::firdes::root_raised_cosine(
        per_symbol, per_symbol, 1, format::roll_off, 2 * reach * per_symbol + 1);
}

} // namespace gr::gpsk
