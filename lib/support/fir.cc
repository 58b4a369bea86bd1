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

template <int filters, int vectors>
HWY_INLINE void correlate_phase_vectors(const_rows x, const filter_bank& bank, rows out)
{
    complexes sums[filters][vectors];
#pragma GCC unroll 8
    for (int i = 0; i < filters * vectors; ++i)
        sums[i / vectors][i % vectors] = complex_zeros();
    for (int first = 0; first < bank.phases; ++first) {
        const int place = bank.skipped + first;
        const_rows from = x.from(2 * (place % bank.phases), place / bank.phases);
        for (int k = first; k < bank.tap_count; k += bank.phases, ++from.first)
#pragma GCC unroll 8
            for (int i = 0; i < filters * vectors; ++i) {
                const complexes value = load(from, 0, i / filters * lanes);
                const floats tap = splat(bank.taps[i % filters][k]);
                complexes& sum = sums[i % filters][i / filters];
                sum = { MulAdd(tap, value.re, sum.re), MulAdd(tap, value.im, sum.im) };
            }
    }
#pragma GCC unroll 8
    for (int i = 0; i < filters * vectors; ++i)
        store(sums[i / vectors][i % vectors], out, i / vectors, i % vectors * lanes);
}

template <int filters>
void correlate_bank(const_rows x, const filter_bank& bank, int count, rows out)
{
    constexpr int vectors = filters == 1 ? 4 : 2; // so many sums hide an FMA's latency
    int i = 0;
    for (; i + (vectors - 1) * lanes < count; i += vectors * lanes)
        correlate_phase_vectors<filters, vectors>(x.from(0, i), bank, out.from(0, i));
    for (; i < count; i += lanes)
        correlate_phase_vectors<filters, 1>(x.from(0, i), bank, out.from(0, i));
}

void correlate_phases(const_rows x, const filter_bank& bank, int count, rows out)
{
    (bank.filters == 1   ? correlate_bank<1>
     : bank.filters == 2 ? correlate_bank<2>
                         : correlate_bank<most_filters>)(x, bank, count, out);
}

} // namespace gr::gpsk::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::gpsk {

HWY_EXPORT(correlate_taps);
HWY_EXPORT(correlate_phases);

void correlate_phases(const_rows x, const filter_bank& bank, int count, rows out)
{
    HWY_DYNAMIC_DISPATCH(correlate_phases)(x, bank, count, out);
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
