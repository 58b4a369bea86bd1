// SPDX-License-Identifier: GPL-3.0-or-later
#include "support/fir.h"

#include <cstdlib>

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

template <int vectors>
HWY_INLINE void correlate_phase_vectors(
    const_rows x, int phases, int skipped, const float* taps, int tap_count, rows out)
{
    complexes sums[vectors];
    for (complexes& sum : sums)
        sum = complex_zeros();
    for (int first = 0; first < phases; ++first) {
        const auto [column, phase] = std::div(skipped + first, phases);
        const_rows from = x.from(2 * phase, column);
        for (int k = first; k < tap_count; k += phases, ++from.first)
            for (int v = 0; v < vectors; ++v) {
                const complexes value = load(from, 0, v * lanes);
                sums[v] = { MulAdd(splat(taps[k]), value.re, sums[v].re),
                            MulAdd(splat(taps[k]), value.im, sums[v].im) };
            }
    }
    for (int v = 0; v < vectors; ++v)
        store(sums[v], out, 0, v * lanes);
}

void correlate_phases(const_rows x,
                      int phases,
                      int skipped,
                      const float* taps,
                      int tap_count,
                      int count,
                      rows out)
{
    constexpr int vectors = 4;
    int i = 0;
    for (; i + (vectors - 1) * lanes < count; i += vectors * lanes)
        correlate_phase_vectors<vectors>(
            x.from(0, i), phases, skipped, taps, tap_count, out.from(0, i));
    for (; i < count; i += lanes)
        correlate_phase_vectors<1>(
            x.from(0, i), phases, skipped, taps, tap_count, out.from(0, i));
}

} // namespace gr::gpsk::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::gpsk {

HWY_EXPORT(correlate_taps);
HWY_EXPORT(correlate_phases);

void correlate_phases(const_rows x,
                      int phases,
                      int skipped,
                      const float* taps,
                      int tap_count,
                      int count,
                      rows out)
{
    HWY_DYNAMIC_DISPATCH(correlate_phases)
    (x, phases, skipped, taps, tap_count, count, out);
}

void correlate_taps(const float* in,
                    const std::vector<float>& taps,
                    int count,
                    float* out)
{
    HWY_DYNAMIC_DISPATCH(correlate_taps)(in, taps, count, out);
}

} // namespace gr::gpsk
#endif
