// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/gpsk/constellation.h>

namespace gr::gpsk {

/*!
 * Codewords for each second of this thread's CPU time, from interleaved samples in the
 * cache to indices, over at least `seconds`. The samples are noise, so every codeword is
 * about as likely. `exhaustive` times a vectorised search of every point instead, for a
 * code of up to 2^22 codewords.
 */
GPSK_API double detection_rate(const constellation::sptr& constellation,
                               int rx_antennas = 2,
                               bool exhaustive = false,
                               double seconds = 0.1);

} // namespace gr::gpsk
