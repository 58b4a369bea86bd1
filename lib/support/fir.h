// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/planes.h"

#include <vector>

namespace gr::gpsk {

/*!
 * out[i] = sum over k of taps[k] * in[i + k], for i < count.
 *
 * It works across outputs, which VOLK's dot products cannot. Both buffers must be rows
 * of planes, since it runs on to the end of the last vector.
 */
void correlate_taps(const float* in,
                    const std::vector<float>& taps,
                    int count,
                    float* out);

/*!
 * A decimating filter: out[i] = sum over k of taps[k] * x[skipped + k + i * phases],
 * where split_blocks() has sorted the complex stream x into `phases` items.
 */
void correlate_phases(const_rows x,
                      int phases,
                      int skipped,
                      const float* taps,
                      int tap_count,
                      int count,
                      rows out);

} // namespace gr::gpsk
