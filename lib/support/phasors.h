// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// VOLK 3.1 replaced the kernels that take a complex number by value.

#include "support/numbers.h"

#include <volk/volk.h>
#include <volk/volk_version.h>

#include <cmath>
#include <complex>

#define GPSK_VOLK_TAKES_POINTERS (VOLK_VERSION_MAJOR * 100 + VOLK_VERSION_MINOR >= 301)

namespace gr::gpsk {

//! exp(2 pi j turns)
inline std::complex<double> phasor(double turns)
{
    return std::polar(1.0, two_pi * (turns - std::floor(turns)));
}

//! out[i] = in[i] phasor(start + i frequency). The two may be one buffer.
inline void
rotate(const sample* in, int count, double start, double frequency, sample* out)
{
    sample phase(phasor(start));
    const sample step(phasor(frequency));
#if GPSK_VOLK_TAKES_POINTERS
    volk_32fc_s32fc_x2_rotator2_32fc(out, in, &step, &phase, count);
#else
    volk_32fc_s32fc_x2_rotator_32fc(out, in, step, &phase, count);
#endif
}

//! The sum of a[i] conj(b[i]).
inline std::complex<double> inner_product(const sample* a, const sample* b, int count)
{
    sample sum;
    volk_32fc_x2_conjugate_dot_prod_32fc(&sum, a, b, count);
    return sum;
}

} // namespace gr::gpsk
