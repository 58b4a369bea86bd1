// SPDX-License-Identifier: GPL-3.0-or-later
#include "waveform/single_carrier/preamble_metric.h"

#include "waveform/single_carrier/preamble.h"

#include <cfloat>
#include <complex>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "waveform/single_carrier/preamble_metric.cc"
#include <hwy/foreach_target.h>

#include "support/vectors-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::gpsk::HWY_NAMESPACE {

constexpr int chunk_length = 4; // so short that the carrier hardly turns within it

//! Each place's energy over a preamble's length. The sums only add, so that a loud burst
//! leaves no rounding error in the quiet after it.
HWY_INLINE void window_energies(const_rows y, int count, float* sums)
{
    for (int i = 0; i < count + format::preamble_length - 1; i += lanes) {
        const complexes v = load(y, 0, i);
        store(dot_add(v, v, splat(0)), sums + i);
    }
    for (int span = 1; span < format::preamble_length; span *= 2)
        for (int i = 0; i < count + format::preamble_length - 2 * span; i += lanes)
            store(Add(load(sums + i), load(sums + i + span)), sums + i);
}

//! The sum of a chunk's values, times the preamble's signs.
HWY_INLINE floats chunk_sum(const float* y, int first)
{
    floats sum =
        format::preamble_symbol(first) > 0 ? load(y + first) : Neg(load(y + first));
#pragma GCC unroll 4
    for (int i = first + 1; i < first + chunk_length; ++i)
        sum = format::preamble_symbol(i) > 0 ? Add(sum, load(y + i))
                                             : Sub(sum, load(y + i));
    return sum;
}

//! A segment's transform at +f and -f is A - jB and A + jB, where A weighs its four
//! chunks by cosines about its centre, and B by sines.
struct bin_pair {
    explicit bin_pair(double f)
        : outer(std::polar(1.0, two_pi * f * 1.5 * chunk_length)),
          inner(std::polar(1.0, two_pi * f * 0.5 * chunk_length))
    {
    }
    sample outer;
    sample inner;
};

void multiply_by_unexplained(
    const_rows y, int count, float least, float* scratch, rows product)
{
    static const bin_pair pairs[] = { bin_pair(carrier_bins[0]),
                                      bin_pair(carrier_bins[2]) };
    window_energies(y, count, scratch);
    for (int i = 0; i < count; i += lanes) {
        floats squares[2] = { splat(0), splat(0) }; // |A|^2 + |B|^2
        floats crosses[2] = { splat(0), splat(0) }; // Im(conj(A) B)
#pragma GCC unroll 8
        for (int first = 0; first < format::preamble_length;
             first += format::segment_length) {
            floats a[2][2];
            floats b[2][2];
#pragma GCC unroll 2
            for (int part = 0; part < 2; ++part) {
                floats chunks[4];
#pragma GCC unroll 4
                for (int c = 0; c < 4; ++c)
                    chunks[c] = chunk_sum(y[part] + i, first + c * chunk_length);
#pragma GCC unroll 2
                for (int p = 0; p < 2; ++p) {
                    a[p][part] = MulAdd(
                        Add(chunks[3], chunks[0]),
                        splat(pairs[p].outer.real()),
                        Mul(Add(chunks[2], chunks[1]), splat(pairs[p].inner.real())));
                    b[p][part] = MulAdd(
                        Sub(chunks[3], chunks[0]),
                        splat(pairs[p].outer.imag()),
                        Mul(Sub(chunks[2], chunks[1]), splat(pairs[p].inner.imag())));
                }
            }
#pragma GCC unroll 2
            for (int p = 0; p < 2; ++p) {
                const complexes even{ a[p][0], a[p][1] };
                const complexes odd{ b[p][0], b[p][1] };
                squares[p] = dot_add(even, even, dot_add(odd, odd, squares[p]));
                crosses[p] =
                    NegMulAdd(even.im, odd.re, MulAdd(even.re, odd.im, crosses[p]));
            }
        }
        const floats per_energy = Div(splat(1.0F / format::segment_length),
                                      Add(load(scratch + i), splat(FLT_MIN)));
        for (int bin = 0; bin < carrier_bin_count; ++bin) {
            const floats explained =
                MulAdd(crosses[bin / 2], splat(bin % 2 == 0 ? 2 : -2), squares[bin / 2]);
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
    const_rows y, int count, float least, float* scratch, rows product)
{
    HWY_DYNAMIC_DISPATCH(multiply_by_unexplained)(y, count, least, scratch, product);
}

} // namespace gr::gpsk
#endif
