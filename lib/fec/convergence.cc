// SPDX-License-Identifier: GPL-3.0-or-later
#include "fec/convergence.h"

#include <algorithm>
#include <cmath>
#include <utility>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "fec/convergence.cc"
#include <hwy/foreach_target.h>

#include "support/vectors-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::gpsk::HWY_NAMESPACE {

// The entropy of a bit with the LLR L is within 0.003 of exp(-L^2 / (a + b |L| + c L^2)).
double mutual_information(const float* llrs, int count)
{
    floats entropy = splat(0);
    const int whole = count - count % max_lanes; // the same on every instruction set
    for (int i = 0; i < whole; i += lanes) {
        const floats size = Min(Abs(load(llrs + i)), splat(12));
        const floats spread =
            MulAdd(MulAdd(size, splat(0.054F), splat(0.446F)), size, splat(5.161F));
        entropy = Add(entropy, rough_exp(Neg(Div(Mul(size, size), spread))));
    }
    return 1 - sum_of(entropy) / static_cast<float>(whole);
}

} // namespace gr::gpsk::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::gpsk {

HWY_EXPORT(mutual_information);

double mutual_information(const float* llrs, int count)
{
    return HWY_DYNAMIC_DISPATCH(mutual_information)(llrs, count);
}

bool falls_short(const float* llrs, int count, double code_rate)
{
    constexpr int glance = 1024; // in a shorter block, luck can beat the rate
    return count >= glance && mutual_information(llrs, glance) < code_rate &&
           mutual_information(llrs, count) < code_rate;
}

// The thresholds are from the traces of packets at and below the edge of their range.
// Some that came through began at half the rate, though none was still there after two
// rounds, and some crept by a 60th of what they lacked. A long block leaves less to luck,
// so one stall well short of the rate is enough.
//
// LLRs that began too sure, as an 8x8 code's do at a low SNR, fall while they are being
// corrected: to a third of the rate, in packets that then come through. Neither that fall
// nor the turn that ends it is a stall.
bool convergence_monitor::is_hopeless(double information)
{
    const double lack = d_rate - information;
    const double least_change = std::max(0.001, lack / 60);
    const double change = information - std::exchange(d_last, information);
    const bool was_falling = std::exchange(d_is_falling, change <= -least_change);
    d_has_fallen = d_has_fallen || d_is_falling;
    const bool has_stalled = std::abs(change) < least_change && !was_falling;
    const bool had_stalled = std::exchange(d_had_stalled, has_stalled);
    const bool is_early = d_rounds++ < 2;
    const double too_far = d_bits >= 8192 && d_rounds > 3 ? d_rate / 20 : d_rate / 3;
    return information < d_rate / (is_early || d_has_fallen ? 4 : 2) ||
           (has_stalled && (had_stalled || lack > too_far));
}

} // namespace gr::gpsk
#endif
