// SPDX-License-Identifier: GPL-3.0-or-later
#include "waveform/ofdm/lagged_sums.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "waveform/ofdm/lagged_sums.cc"
#include <hwy/foreach_target.h>

#include "support/vectors-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::gpsk::HWY_NAMESPACE {

void lagged_sums(const sample* x, int lag, const int* edges, int count, lagged_sum* sums)
{
    // Parts are short, so narrow vectors waste less, and add up sooner.
    const hn::CappedTag<float, 4> tag;
    constexpr int width = hn::MaxLanes(hn::CappedTag<float, 4>());
    using vector = decltype(Zero(tag));
    for (int part = 0; part < count; ++part) {
        vector re = Zero(tag);
        vector im = re;
        vector energy = re;
        vector later_energy = re;
        const auto add = [&](int at, int repeated) HWY_ATTR {
            vector v[4];
            LoadInterleaved2(tag, reinterpret_cast<const float*>(x + at), v[0], v[1]);
            LoadInterleaved2(
                tag, reinterpret_cast<const float*>(x + at + lag), v[2], v[3]);
            for (int k = 0; repeated > 0 && k < 4; ++k)
                v[k] = IfThenZeroElse(FirstN(tag, repeated), v[k]);
            re = Add(re, MulAdd(v[2], v[0], Mul(v[3], v[1])));
            im = Add(im, NegMulAdd(v[2], v[1], Mul(v[3], v[0])));
            energy = Add(energy, MulAdd(v[0], v[0], Mul(v[1], v[1])));
            later_energy = Add(later_energy, MulAdd(v[2], v[2], Mul(v[3], v[3])));
        };
        const int end = edges[part + 1];
        int at = edges[part];
        for (; at + width <= end; at += width)
            add(at, 0);
        if (at < end) // the last vector overlaps the one before
            add(end - width, at + width - end);
        sums[part] = { { GetLane(SumOfLanes(tag, re)), GetLane(SumOfLanes(tag, im)) },
                       GetLane(SumOfLanes(tag, energy)),
                       GetLane(SumOfLanes(tag, later_energy)) };
    }
}

} // namespace gr::gpsk::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::gpsk {

HWY_EXPORT(lagged_sums);

void lagged_sums(const sample* x, int lag, const int* edges, int count, lagged_sum* sums)
{
    HWY_DYNAMIC_DISPATCH(lagged_sums)(x, lag, edges, count, sums);
}

} // namespace gr::gpsk
#endif
