// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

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

} // namespace gr::gpsk
