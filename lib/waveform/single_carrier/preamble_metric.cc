// SPDX-License-Identifier: GPL-3.0-or-later
#include "waveform/single_carrier/preamble_metric.h"

#include "waveform/single_carrier/preamble.h"

#include <algorithm>
#include <cfloat>
#include <cmath>
#include <complex>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "waveform/single_carrier/preamble_metric.cc"
#include <hwy/foreach_target.h>

#include "support/vectors-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::gpsk::HWY_NAMESPACE {

constexpr int chunk_length = 4; // so short that the carrier hardly turns within it

//! Each place's energy over half a preamble. The sums only add, so that a loud burst
//! leaves no rounding error in the quiet after it.
HWY_INLINE void window_energies(const_rows y, int count, float* sums)
{
    for (int i = 0; i < count + format::preamble_length - 1; i += lanes) {
        const complexes v = load(y, 0, i);
        store(dot_add(v, v, splat(0)), sums + i);
    }
    static_assert(format::preamble_length == 4 * 4 * 4 * 2);
    for (int span = 1; span < format::preamble_length / 2; span *= 4)
        for (int i = 0; i < count + format::preamble_length - 4 * span; i += lanes)
            store(Add(Add(load(sums + i), load(sums + i + span)),
                      Add(load(sums + i + 2 * span), load(sums + i + 3 * span))),
                  sums + i);
}

// A chunk's signs are one of 8 patterns or its opposite, so each place's 8 sums serve all
// 32 chunks.
constexpr int chunk_patterns = 1 << (chunk_length - 1);
//! The chunks' sums are kept for so many places at a time, which fit the L1 cache. As the
//! stride is a constant, one register addresses them all.
constexpr int most_places = 256;
constexpr int chunk_stride = most_places + format::preamble_length + max_lanes;

//! Bit i is set if the chunk's symbol i + 1 differs from its first.
constexpr int pattern_of(int first)
{
    int pattern = 0;
    for (int i = 1; i < chunk_length; ++i)
        if (format::preamble_symbol(first + i) != format::preamble_symbol(first))
            pattern |= 1 << (i - 1);
    return pattern;
}

//! Writes item p of `sums` for each pattern p.
HWY_INLINE void sum_chunks(const_rows y, rows sums)
{
    for (int part = 0; part < 2; ++part) {
        floats v[chunk_patterns] = { load(y[part]) };
#pragma GCC unroll 4
        for (int i = 1; i < chunk_length; ++i)
#pragma GCC unroll 4
            for (int p = 0; p < 1 << (i - 1); ++p) {
                v[p + (1 << (i - 1))] = Sub(v[p], load(y[part] + i));
                v[p] = Add(v[p], load(y[part] + i));
            }
#pragma GCC unroll 8
        for (int p = 0; p < chunk_patterns; ++p)
            store(v[p], sums[2 * p + part]);
    }
}

//! Two chunks' sum, and the later less the earlier, both over the later's first sign.
struct chunk_pair {
    HWY_INLINE chunk_pair(const_rows sums, int part, int early, int late)
    {
        const floats a = load(sums[2 * pattern_of(early) + part] + early);
        const floats b = load(sums[2 * pattern_of(late) + part] + late);
        const bool agree =
            format::preamble_symbol(early) == format::preamble_symbol(late);
        even = agree ? Add(b, a) : Sub(b, a);
        odd = agree ? Sub(b, a) : Add(b, a);
    }
    floats even;
    floats odd;
};

//! A segment's transform at +f and -f is A - jB and A + jB, where A weighs its four
//! chunks by cosines about its centre, and B by sines. Both are kept over their inner
//! chunks' weight, which saves a product.
struct bin_pair {
    explicit bin_pair(double f)
        : inner(std::polar(1.0, two_pi * f * 0.5 * chunk_length)),
          cosine_ratio(std::cos(3 * std::arg(inner)) / inner.real()),
          sine_ratio(std::sin(3 * std::arg(inner)) / inner.imag())
    {
    }
    sample inner;
    float cosine_ratio;
    float sine_ratio;
};

//! |A|^2, |B|^2 and Im(conj(A) B), over the segments.
struct transform_sums {
    floats evens;
    floats odds;
    floats crosses;
};

template <int first>
HWY_INLINE void
add_segments(const_rows chunks, const bin_pair (&pairs)[2], transform_sums (&sums)[2])
{
    constexpr int third = first + 2 * chunk_length;
    constexpr int fourth = first + 3 * chunk_length;
    const auto weigh = [](floats outer, float ratio, floats inner) HWY_ATTR {
        return format::preamble_symbol(third) == format::preamble_symbol(fourth)
                   ? MulAdd(outer, splat(ratio), inner)
                   : NegMulAdd(outer, splat(ratio), inner);
    };
    const chunk_pair outer[2] = { { chunks, 0, first, fourth },
                                  { chunks, 1, first, fourth } };
    const chunk_pair inner[2] = { { chunks, 0, first + chunk_length, third },
                                  { chunks, 1, first + chunk_length, third } };
#pragma GCC unroll 2
    for (int p = 0; p < 2; ++p) {
        const complexes a{ weigh(outer[0].even, pairs[p].cosine_ratio, inner[0].even),
                           weigh(outer[1].even, pairs[p].cosine_ratio, inner[1].even) };
        const complexes b{ weigh(outer[0].odd, pairs[p].sine_ratio, inner[0].odd),
                           weigh(outer[1].odd, pairs[p].sine_ratio, inner[1].odd) };
        sums[p] = { dot_add(a, a, sums[p].evens),
                    dot_add(b, b, sums[p].odds),
                    NegMulAdd(a.im, b.re, MulAdd(a.re, b.im, sums[p].crosses)) };
    }
    if constexpr (first + format::segment_length < format::preamble_length)
        add_segments<first + format::segment_length>(chunks, pairs, sums);
}

void multiply_by_unexplained(
    const_rows y, int count, float least, float* energies, rows product)
{
    static const bin_pair pairs[] = { bin_pair(carrier_bins[0]),
                                      bin_pair(carrier_bins[2]) };
    window_energies(y, count, energies);
    HWY_ALIGN float space[2 * chunk_patterns * chunk_stride];
    const rows chunks{ space, chunk_stride };
    for (int i = 0; i < count; i += lanes) {
        const int place = i % most_places;
        if (place == 0) {
            constexpr int shared = format::preamble_length; // with the places before
            for (int r = 0; i > 0 && r < 2 * chunk_patterns; ++r)
#pragma GCC unroll 16
                for (int at = 0; at < shared; at += lanes)
                    store(load(chunks[r] + most_places + at), chunks[r] + at);
            const int end = std::min(most_places, count - i) + shared;
            for (int at = i > 0 ? shared : 0; at < end; at += lanes)
                sum_chunks(y.from(0, i + at), chunks.from(0, at));
        }
        transform_sums sums[2] = { { splat(0), splat(0), splat(0) },
                                   { splat(0), splat(0), splat(0) } };
        add_segments<0>(chunks.from(0, place), pairs, sums);
        const floats energy =
            Add(load(energies + i), load(energies + i + format::preamble_length / 2));
        const floats per_energy =
            Div(splat(1.0F / format::segment_length), Add(energy, splat(FLT_MIN)));
#pragma GCC unroll 4
        for (int bin = 0; bin < carrier_bin_count; ++bin) {
            const transform_sums& sum = sums[bin / 2];
            const float c = pairs[bin / 2].inner.real();
            const float s = pairs[bin / 2].inner.imag();
            const floats explained =
                MulAdd(sum.crosses,
                       splat((bin % 2 == 0 ? 2 : -2) * c * s),
                       MulAdd(sum.evens, splat(c * c), Mul(sum.odds, splat(s * s))));
            const floats share =
                Max(NegMulAdd(explained, per_energy, splat(1)), splat(least));
            store(Mul(load(product[bin] + i), share), product[bin] + i);
        }
    }
}

} // namespace gr::gpsk::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::gpsk {

HWY_EXPORT(multiply_by_unexplained);

void multiply_by_unexplained(
    const_rows y, int count, float least, float* energies, rows product)
{
    HWY_DYNAMIC_DISPATCH(multiply_by_unexplained)(y, count, least, energies, product);
}

} // namespace gr::gpsk
#endif
