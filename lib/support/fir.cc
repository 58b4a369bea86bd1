// SPDX-License-Identifier: GPL-3.0-or-later
#include "support/fir.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "support/fir.cc"
#include <hwy/foreach_target.h>

#include "support/vectors-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::gpsk::HWY_NAMESPACE {

template <int vectors>
HWY_INLINE void
correlate_vectors(const float* in, const std::vector<float>& taps, float* out)
{
    floats sums[vectors];
    for (floats& sum : sums)
        sum = splat(0);
    for (const float tap : taps) {
        for (int v = 0; v < vectors; ++v)
            sums[v] = MulAdd(splat(tap), load(in + v * lanes), sums[v]);
        ++in;
    }
    for (int v = 0; v < vectors; ++v)
        store(sums[v], out + v * lanes);
}

void correlate_taps(const float* in,
                    const std::vector<float>& taps,
                    int count,
                    float* out)
{
    constexpr int chains = 8; // independent sums, to hide the latency of an FMA
    int i = 0;
    for (; i + chains * lanes <= count; i += chains * lanes)
        correlate_vectors<chains>(in + i, taps, out + i);
    for (; i < count; i += lanes)
        correlate_vectors<1>(in + i, taps, out + i);
}

} // namespace gr::gpsk::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::gpsk {

HWY_EXPORT(correlate_taps);

void correlate_taps(const float* in,
                    const std::vector<float>& taps,
                    int count,
                    float* out)
{
    HWY_DYNAMIC_DISPATCH(correlate_taps)(in, taps, count, out);
}

} // namespace gr::gpsk
#endif
