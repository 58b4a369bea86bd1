// SPDX-License-Identifier: GPL-3.0-or-later
#include "fec/bcjr.h"

#include "fec/scheme.h"

#include <algorithm>

#ifndef GPSK_BCJR_TRELLIS
#define GPSK_BCJR_TRELLIS
namespace gr::gpsk::trellis {

// A state is the last six inputs, the newest lowest. States j and j + 32 both lead to 2j
// and 2j + 1. Each generator taps the newest and the oldest input, so two of those four
// branches send what j to 2j does, and the two that cross send the opposite.
constexpr int states = 1 << (constraint_length - 1);
constexpr int butterflies = states / 2;
//! The steps whose forward weights are kept: 1 MiB, about an L2 cache.
constexpr int window = 4096;

//! What the branch from j to 2j sends, as 2 c0 + c1. It is linear in the bits of j.
constexpr int output_of(int j)
{
    return 2 * __builtin_parity(2 * j & generators[0]) +
           __builtin_parity(2 * j & generators[1]);
}

// Each step's weights are scaled to about this sum, and none is let fall below the least.
// So neither the product of two, nor of one and a branch's likelihood, is denormal.
constexpr float total_weight = 1e15F;
constexpr float least_weight = 1e-15F;

} // namespace gr::gpsk::trellis
#endif

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "fec/bcjr.cc"
#include <hwy/foreach_target.h>

#include "support/vectors-inl.h"

#include <hwy/contrib/math/math-inl.h>

HWY_BEFORE_NAMESPACE();
namespace gr::gpsk::HWY_NAMESPACE {

using trellis::butterflies;
using trellis::states;

//! A weight for each state. A recursion keeps them in registers, as each step waits for
//! the one before.
struct weights {
    static constexpr int vectors = states / lanes;

    static HWY_INLINE weights from(const float* values)
    {
        weights w;
#pragma GCC unroll 16
        for (int k = 0; k < vectors; ++k)
            w.at[k] = load(values + k * lanes);
        return w;
    }
    HWY_INLINE void write(float* values) const
    {
#pragma GCC unroll 16
        for (int k = 0; k < vectors; ++k)
            store(at[k], values + k * lanes);
    }

    floats at[vectors];
};

/*!
 * Relates the four outputs to the lanes. Lane i of the vector at j sends output_of(j) xor
 * output_of(i), so one exchange for each step sorts values for all of its vectors.
 */
class lane_outputs
{
public:
    HWY_INLINE lane_outputs()
    {
        float flags[2][lanes];
        for (int i = 0; i < lanes; ++i)
            for (int bit = 0; bit < 2; ++bit)
                flags[bit][i] = static_cast<float>(trellis::output_of(i) >> bit & 1);
        d_low = Gt(load(flags[0]), splat(0));
        d_high = Gt(load(flags[1]), splat(0));
    }

    //! Lane i of v[x] becomes what it was in v[x xor output_of(i)].
    HWY_INLINE void exchange(floats (&v)[4]) const
    {
        swap_if(d_low, v[0], v[1]);
        swap_if(d_low, v[2], v[3]);
        swap_if(d_high, v[0], v[2]);
        swap_if(d_high, v[1], v[3]);
    }

    //! One step's likelihoods of the straight branches, by output_of() a vector's start.
    HWY_INLINE void branch_likelihoods(const_rows likelihoods,
                                       int step,
                                       floats scale,
                                       floats (&out)[4]) const
    {
        floats first[2] = { Mul(splat(likelihoods[0][step]), scale),
                            Mul(splat(likelihoods[1][step]), scale) };
        floats second[2] = { splat(likelihoods[2][step]), splat(likelihoods[3][step]) };
        swap_if(d_high, first[0], first[1]);
        swap_if(d_low, second[0], second[1]);
        for (int x = 0; x < 4; ++x)
            out[x] = Mul(first[x / 2], second[x % 2]);
    }

private:
    static HWY_INLINE void swap_if(hn::Mask<float_tag> wanted, floats& a, floats& b)
    {
        const floats old = a;
        a = IfThenElse(wanted, b, a);
        b = IfThenElse(wanted, old, b);
    }

    hn::Mask<float_tag> d_low;
    hn::Mask<float_tag> d_high;
};

//! The weight that `a` over a straight branch of output x and `b` over a crossing one
//! give.
HWY_INLINE floats join(const floats (&branches)[4], int x, floats a, floats b)
{
    return MulAdd(
        a, branches[x], MulAdd(b, branches[3 - x], splat(trellis::least_weight)));
}

//! Gives the scale of each step's new weights. To add them up takes longer than a step,
//! so it measures at one step in four, and corrects three steps later.
class normaliser
{
public:
    HWY_INLINE normaliser() : d_scale(splat(1)) {}

    HWY_INLINE floats next(const weights& w)
    {
        d_phase = (d_phase + 1) % 4;
        if (d_phase != 1)
            return d_phase == 0 ? d_scale : splat(1);
        floats sum = w.at[0];
#pragma GCC unroll 16
        for (int k = 1; k < weights::vectors; ++k)
            sum = Add(sum, w.at[k]);
        d_scale = Div(splat(trellis::total_weight), SumOfLanes(float_tag(), sum));
        return splat(1);
    }

private:
    int d_phase = 0;
    floats d_scale;
};

struct lane_halves {
    floats even;
    floats odd;
};

//! The lanes of `low` and then `high`, parted.
HWY_INLINE lane_halves deinterleave(floats low, floats high)
{
#if HWY_TARGET == HWY_SCALAR
    return { low, high };
#else
    return { ConcatEven(float_tag(), high, low), ConcatOdd(float_tag(), high, low) };
#endif
}

//! Lane i is the sum of vector i's lanes. It spoils the vectors.
HWY_INLINE floats sum_each(floats (&vectors)[lanes])
{
    for (int count = lanes / 2; count > 0; count /= 2)
        for (int i = 0; i < count; ++i) {
            const auto [even, odd] = deinterleave(vectors[2 * i], vectors[2 * i + 1]);
            vectors[i] = Add(even, odd);
        }
    return vectors[0];
}

HWY_INLINE void set_likelihoods(const_rows llrs, int steps, rows likelihoods)
{
    for (int g = 0; g < 2; ++g)
        for (int i = 0; i < steps; i += lanes) {
            const floats llr = load(llrs[g] + i);
            const floats lesser =
                rough_exp(Neg(Min(Abs(llr), splat(bcjr_decoder::most_llr))));
            const auto is_one = Gt(llr, splat(0));
            store(IfThenElse(is_one, lesser, splat(1)), likelihoods[2 * g] + i);
            store(IfThenElse(is_one, splat(1), lesser), likelihoods[2 * g + 1] + i);
        }
}


HWY_INLINE weights step_forward(const floats (&branches)[4], const weights& from)
{
    HWY_ALIGN float to[states];
#pragma GCC unroll 32
    for (int j = 0; j < butterflies; j += lanes) {
        const int x = trellis::output_of(j);
        const floats low = from.at[j / lanes];
        const floats high = from.at[(butterflies + j) / lanes];
        StoreInterleaved2(join(branches, x, low, high),
                          join(branches, x, high, low),
                          float_tag(),
                          to + 2 * j);
    }
    return weights::from(to);
}

//! Given the forward weights `before`, it also adds the step's branches to `sums`, in the
//! order of `branches` but without their likelihoods.
HWY_INLINE weights step_backward(const floats (&branches)[4],
                                 const weights& from,
                                 const float* before,
                                 floats (&sums)[4])
{
    weights to;
#pragma GCC unroll 32
    for (int j = 0; j < butterflies; j += lanes) {
        const int x = trellis::output_of(j);
        const auto [even, odd] =
            deinterleave(from.at[2 * j / lanes], from.at[2 * j / lanes + 1]);
        to.at[j / lanes] = join(branches, x, even, odd);
        to.at[(butterflies + j) / lanes] = join(branches, x, odd, even);
        if (before == nullptr)
            continue;
        const floats low = load(before + j);
        const floats high = load(before + butterflies + j);
        sums[x] = MulAdd(low, even, MulAdd(high, odd, sums[x]));
        sums[3 - x] = MulAdd(low, odd, MulAdd(high, even, sums[3 - x]));
    }
    return to;
}

//! The lanes add up to the weight of the odd states, whose last input is 1, less the
//! rest.
HWY_INLINE floats input_vote(const float* forward, const weights& backward)
{
    floats sums[2] = { splat(0), splat(0) };
#pragma GCC unroll 64
    for (int k = 0; k < weights::vectors; ++k)
        sums[k % 2] = MulAdd(load(forward + k * lanes), backward.at[k], sums[k % 2]);
    const auto [even, odd] = deinterleave(sums[0], sums[1]);
    return Sub(odd, even);
}

constexpr int output_rows = 5;

HWY_INLINE void
write_extrinsic(const_rows likelihoods, const_rows outputs, int steps, rows llrs)
{
    for (int g = 0; g < 2; ++g)
        for (int i = 0; i < steps; i += lanes) {
            const int own = 2 - g; // the place of this generator's bit in a row's number
            const int other = 1 + g;
            const floats zero = load(likelihoods[2 * (1 - g)] + i);
            const floats one = load(likelihoods[2 * (1 - g) + 1] + i);
            const auto weight = [&](int row) HWY_ATTR {
                return MulAdd(load(outputs[row] + i),
                              zero,
                              MulAdd(load(outputs[row + other] + i), one, splat(1e-18F)));
            };
            const floats odds =
                Min(Max(Div(weight(own), weight(0)), splat(1e-7F)), splat(1e7F));
            store(within(hn::Log(float_tag(), odds), splat(bcjr_decoder::most_llr)),
                  llrs[g] + i);
        }
}

//! Writes the forward weights after each step, from those before the first.
void run_forward(const_rows likelihoods, int steps, float* forward)
{
    const lane_outputs sorter;
    normaliser scale;
    weights w = weights::from(forward);
    for (int i = 0; i < steps; ++i) {
        floats branches[4];
        sorter.branch_likelihoods(likelihoods, i, scale.next(w), branches);
        w = step_forward(branches, w);
        w.write(forward + (i + 1) * states);
    }
}

//! Takes the backward weights from the last step's end to the first's start. With
//! `has_outputs` it joins them to the forward weights on its way.
template <bool has_outputs>
void run_backward(const_rows likelihoods,
                  int steps,
                  const float* end,
                  float* start,
                  const float* forward,
                  rows outputs)
{
    const lane_outputs sorter;
    normaliser scale;
    weights w = weights::from(end);
    floats parts[output_rows][lanes] = {};
    for (int i = steps - 1; i >= 0; --i) {
        const int lane = i & (lanes - 1);
        floats branches[4];
        floats sums[4] = { splat(0), splat(0), splat(0), splat(0) };
        sorter.branch_likelihoods(likelihoods, i, scale.next(w), branches);
        if (has_outputs)
            parts[4][lane] = input_vote(forward + (i + 1) * states, w);
        w = step_backward(
            branches, w, has_outputs ? forward + i * states : nullptr, sums);
        if (!has_outputs)
            continue;
        sorter.exchange(sums);
        for (int x = 0; x < 4; ++x)
            parts[x][lane] = sums[x];
        for (int r = 0; r < output_rows && lane == 0; ++r)
            store(sum_each(parts[r]), outputs[r] + i);
    }
    w.write(start);
}

void run_bcjr(bcjr_decoder::workspace& space, const rows& llrs, int steps, uint8_t* bits)
{
    const rows likelihoods = rows_of(space.likelihoods);
    const rows outputs = rows_of(space.outputs);
    float* const forward = space.forward.data();
    float* const edges = space.edges.data();
    const int windows = static_cast<int>(divide_up(steps, trellis::window));
    for (float* const state_zero : { forward, edges + windows * states }) {
        std::fill_n(state_zero, states, trellis::least_weight);
        state_zero[0] = trellis::total_weight;
    }
    const auto open = [&](int w) HWY_ATTR {
        const int length = std::min(trellis::window, steps - w * trellis::window);
        set_likelihoods(llrs.from(0, w * trellis::window), length, likelihoods);
        return length;
    };
    for (int w = windows - 1; w > 0; --w)
        run_backward<false>(likelihoods,
                            open(w),
                            edges + (w + 1) * states,
                            edges + w * states,
                            forward,
                            outputs);
    for (int w = 0; w < windows; ++w) {
        const int length = open(w);
        run_forward(likelihoods, length, forward);
        run_backward<true>(likelihoods,
                           length,
                           edges + (w + 1) * states,
                           edges + w * states,
                           forward,
                           outputs);
        std::transform(outputs[4],
                       outputs[4] + length,
                       bits + w * trellis::window,
                       [](float vote) { return vote > 0; });
        write_extrinsic(likelihoods, outputs, length, llrs.from(0, w * trellis::window));
        std::copy_n(forward + length * states, states, forward);
    }
}

} // namespace gr::gpsk::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::gpsk {

HWY_EXPORT(run_bcjr);

bcjr_decoder::bcjr_decoder(int most_steps)
    : d_space{ planes(4, std::min(most_steps, trellis::window)),
               planes(5, std::min(most_steps, trellis::window)),
               volk::vector<float>((std::min(most_steps, trellis::window) + 1) *
                                   trellis::states),
               volk::vector<float>((divide_up(most_steps, trellis::window) + 1) *
                                   trellis::states) }
{
}

void bcjr_decoder::decode(rows llrs, int steps, uint8_t* bits)
{
    HWY_DYNAMIC_DISPATCH(run_bcjr)(d_space, llrs, steps, bits);
}

} // namespace gr::gpsk
#endif
