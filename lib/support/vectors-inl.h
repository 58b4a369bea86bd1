// SPDX-License-Identifier: GPL-3.0-or-later

#include <cstdint>

// The vector types that every kernel uses. A kernel's file includes itself through
// hwy/foreach_target.h, once for each instruction set, so this guard toggles with it.
#if defined(GPSK_VECTORS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef GPSK_VECTORS_INL_H
#undef GPSK_VECTORS_INL_H
#else
#define GPSK_VECTORS_INL_H
#endif

#include "support/planes.h"

#include <algorithm>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::gpsk::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

using float_tag = hn::CappedTag<float, max_lanes>;
using int_tag = hn::RebindToSigned<float_tag>;
using word_tag = hn::RebindToUnsigned<float_tag>;
using floats = hn::Vec<float_tag>;
using ints = hn::Vec<int_tag>;
using words = hn::Vec<word_tag>;

constexpr int lanes = hn::MaxLanes(float_tag());

HWY_INLINE floats splat(float value) { return hn::Set(float_tag(), value); }
HWY_INLINE floats load(const float* from) { return hn::LoadU(float_tag(), from); }
HWY_INLINE void store(floats v, float* to) { hn::StoreU(v, float_tag(), to); }

//! first, first + 1 and so on. Highway 1.0's Iota() builds them one by one in memory.
HWY_INLINE ints counting_from(int first)
{
    return Add(hn::Iota(int_tag(), 0), hn::Set(int_tag(), first));
}

HWY_INLINE float sum_of(floats v) { return GetLane(SumOfLanes(float_tag(), v)); }
HWY_INLINE floats within(floats v, floats limit)
{
    return Min(Max(v, Neg(limit)), limit);
}

//! The nearest integers, for values from 0 to 2^23, which Highway's conversion cannot
//! assume. In a sum of 2^23 or more, the last bit counts ones.
HWY_INLINE ints small_integers(floats v)
{
    const floats rounder = splat(0x1p23F);
    return Sub(BitCast(int_tag(), Add(v, rounder)), BitCast(int_tag(), rounder));
}

//! Replaces each x by the polynomial's value. The coefficients start with the highest
//! power's. Several chains in turn keep a CPU busier than one after the other.
template <size_t count, size_t terms>
HWY_INLINE void to_polynomials(floats (&x)[count], const float (&coefficients)[terms])
{
    floats sums[count];
#pragma GCC unroll 8
    for (size_t i = 0; i < terms; ++i)
#pragma GCC unroll 4
        for (size_t j = 0; j < count; ++j)
            sums[j] = i == 0 ? splat(coefficients[0])
                             : MulAdd(sums[j], x[j], splat(coefficients[i]));
#pragma GCC unroll 4
    for (size_t j = 0; j < count; ++j)
        x[j] = sums[j];
}

template <size_t terms>
HWY_INLINE floats polynomial(floats x, const float (&coefficients)[terms])
{
    floats one[] = { x };
    to_polynomials(one, coefficients);
    return one[0];
}

/*!
 * Replaces each x by e^x, within 1 part in 10,000, for x from -87 to 87, at a third of
 * the cost of Highway's. The whole part of x / ln 2 goes into the exponent, and a minimax
 * cubic gives 2^f for the rest. Adding 1.5 * 2^23 rounds, and leaves the whole part in
 * the low bits.
 */
template <size_t count>
HWY_INLINE void to_rough_exps(floats (&x)[count])
{
    const floats log2_e = splat(1.44269504F);
    const floats rounder = splat(0x1.8p23F);
    floats wholes[count];
#pragma GCC unroll 4
    for (size_t i = 0; i < count; ++i) {
        wholes[i] = MulAdd(x[i], log2_e, rounder);
        x[i] = MulAdd(x[i], log2_e, Sub(rounder, wholes[i]));
    }
    to_polynomials(x, { 0.05517167F, 0.24261112F, 0.69326099F, 0.99992807F });
#pragma GCC unroll 4
    for (size_t i = 0; i < count; ++i)
        x[i] = BitCast(float_tag(),
                       Add(BitCast(int_tag(), x[i]),
                           hn::ShiftLeft<23>(BitCast(int_tag(), wholes[i]))));
}

HWY_INLINE floats rough_exp(floats x)
{
    floats one[] = { x };
    to_rough_exps(one);
    return one[0];
}

/*!
 * ln x to a float's precision, for a normal x > 0. Taking the bits of sqrt(1/2) from
 * those of x parts it into 2^e times an m near 1, and ln m is twice the artanh of
 * (m - 1) / (m + 1).
 */
HWY_INLINE floats quick_log(floats x)
{
    const ints bits = BitCast(int_tag(), x);
    const ints e = hn::ShiftRight<23>(Sub(bits, BitCast(int_tag(), splat(0.70710678F))));
    const floats m = BitCast(float_tag(), Sub(bits, hn::ShiftLeft<23>(e)));
    const floats s = Div(Sub(m, splat(1)), Add(m, splat(1)));
    const floats y = Mul(s, s);
    const floats series = polynomial(y, { 2.0F / 7, 2.0F / 5, 2.0F / 3, 2.0F });
    return MulAdd(ConvertTo(float_tag(), e), splat(0.69314718F), Mul(s, series));
}

//! Stores at most `count` lanes, for buffers that have no margin.
HWY_INLINE void store_first(ints v, int count, int32_t* to)
{
    if (count >= lanes) {
        hn::StoreU(v, int_tag(), to);
        return;
    }
    int32_t all[lanes];
    hn::StoreU(v, int_tag(), all);
    std::copy_n(all, count, to);
}

//! One complex number in each lane.
struct complexes {
    floats re;
    floats im;
};

HWY_INLINE complexes complex_zeros() { return { splat(0), splat(0) }; }

//! Complex item k of some planes, from a column on.
HWY_INLINE complexes load(const_rows from, int k, int column)
{
    return { load(from[2 * k] + column), load(from[2 * k + 1] + column) };
}

HWY_INLINE void store(complexes v, rows to, int k, int column)
{
    store(v.re, to[2 * k] + column);
    store(v.im, to[2 * k + 1] + column);
}

//! Stores at most `count` samples of a stream.
HWY_INLINE void store_first(complexes v, int count, sample* to)
{
    if (HWY_LIKELY(count >= lanes)) {
        hn::StoreInterleaved2(v.re, v.im, float_tag(), reinterpret_cast<float*>(to));
        return;
    }
    sample all[lanes];
    hn::StoreInterleaved2(v.re, v.im, float_tag(), reinterpret_cast<float*>(all));
    std::copy_n(all, count, to);
}

//! a b + c
HWY_INLINE complexes multiply_add(complexes a, complexes b, complexes c)
{
    return { NegMulAdd(a.im, b.im, MulAdd(a.re, b.re, c.re)),
             MulAdd(a.im, b.re, MulAdd(a.re, b.im, c.im)) };
}

//! conj(a) b + c
HWY_INLINE complexes conjugate_multiply_add(complexes a, complexes b, complexes c)
{
    return { MulAdd(a.im, b.im, MulAdd(a.re, b.re, c.re)),
             NegMulAdd(a.im, b.re, MulAdd(a.re, b.im, c.im)) };
}

//! Re(conj(a) b) + c
HWY_INLINE floats dot_add(complexes a, complexes b, floats c)
{
    return MulAdd(a.im, b.im, MulAdd(a.re, b.re, c));
}

} // namespace gr::gpsk::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
