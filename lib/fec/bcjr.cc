// SPDX-License-Identifier: GPL-3.0-or-later
#include "fec/bcjr.h"

#include "fec/trellis.h"

#include <algorithm>
#include <array>

#ifndef GPSK_BCJR_TRELLIS
#define GPSK_BCJR_TRELLIS
namespace gr::gpsk::trellis {

//! The steps whose forward weights are kept: 1 MiB, about an L2 cache, in whole vectors.
constexpr int window = 42 * max_lanes * memory;

// A step's new input takes the place of the oldest in a state's number, so the weights
// stay where they are, and both recursions are one formula. The numbering comes round in
// six steps, which are its phases.

//! The bit of a state's place that a step replaces.
constexpr int replaced_bit(int phase) { return butterflies >> phase; }

//! What the branch sends that leaves a place's bit as it is.
constexpr int output_at(int place, int phase)
{
    return output_of((place << phase | place >> (memory - phase)) % butterflies);
}

// The greatest weight is scaled to about this, and none is let fall below the least.
// So neither the product of two, nor of one and a branch's likelihood, is denormal.
constexpr float top_weight = 1e15F;
constexpr float least_weight = 1e-15F;

constexpr int output_rows = 5; // see the workspace

} // namespace gr::gpsk::trellis
#endif

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "fec/bcjr.cc"
#include <hwy/foreach_target.h>

#include "support/vectors-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::gpsk::HWY_NAMESPACE {

using trellis::memory;
using trellis::output_rows;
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
 * Relates the four outputs to the lanes. Lane i of the vector at j sends output_at(j) xor
 * output_at(i), so one exchange for each step sorts values for all of its vectors.
 */
template <int phase>
class lane_outputs
{
public:
    //! Lane i of v[x] becomes what it was in v[x xor output_at(i)].
    static HWY_INLINE void exchange(floats (&v)[4])
    {
        swap_if<0>(v[0], v[1]);
        swap_if<0>(v[2], v[3]);
        swap_if<1>(v[0], v[2]);
        swap_if<1>(v[1], v[3]);
    }

    //! One step's likelihoods of the straight branches, by output_at() a vector's start.
    static HWY_INLINE void
    branch_likelihoods(const_rows likelihoods, const floats* scale, floats (&out)[4])
    {
        floats first[2] = { splat(*likelihoods[0]), splat(*likelihoods[1]) };
        for (int bit = 0; bit < 2 && scale != nullptr; ++bit)
            first[bit] = Mul(first[bit], *scale);
        floats second[2] = { splat(*likelihoods[2]), splat(*likelihoods[3]) };
        swap_if<1>(first[0], first[1]);
        swap_if<0>(second[0], second[1]);
        for (int x = 0; x < 4; ++x)
            out[x] = Mul(first[x / 2], second[x % 2]);
    }

private:
    template <int bit>
    static HWY_INLINE void swap_if(floats& a, floats& b)
    {
        static constexpr auto flags = [] {
            std::array<int32_t, lanes> table{};
            for (int i = 0; i < lanes; ++i)
                table[i] = -(trellis::output_at(i, phase) >> bit & 1);
            return table;
        }();
        const auto wanted =
            MaskFromVec(BitCast(float_tag(), LoadU(int_tag(), flags.data())));
        const floats old = a;
        a = IfThenElse(wanted, b, a);
        b = IfThenElse(wanted, old, b);
    }
};

//! The scale that brings the greatest weight back to trellis::top_weight, within an
//! eighth. A float's bits are nearly its logarithm, and integers are quick to compare and
//! subtract.
HWY_INLINE floats scale_for(const weights& w)
{
    ints top = BitCast(int_tag(), w.at[0]);
#pragma GCC unroll 64
    for (int k = 1; k < weights::vectors; ++k)
        top = Max(top, BitCast(int_tag(), w.at[k]));
    const ints wanted =
        Add(BitCast(int_tag(), splat(trellis::top_weight)), BitCast(int_tag(), splat(1)));
    return BitCast(float_tag(), Sub(wanted, MaxOfLanes(int_tag(), top)));
}

//! The vectors whose lanes are added up together.
constexpr int quartet = std::min(lanes, 4);

#if HWY_TARGET != HWY_SCALAR
template <typename Tag>
HWY_INLINE void store_block_sum(Tag tag, hn::Vec<Tag> v, float* to)
{
    if constexpr (hn::MaxLanes(Tag()) > quartet) {
        const hn::Half<Tag> half;
        store_block_sum(half, Add(LowerHalf(half, v), UpperHalf(half, v)), to);
    } else {
        StoreU(v, tag, to);
    }
}
#endif

//! to[i] is the sum of vector i's lanes.
HWY_INLINE void sum_each(const floats (&v)[quartet], float* to)
{
#if HWY_TARGET == HWY_SCALAR
    store(v[0], to);
#else
    const auto merge = [](floats a, floats b) HWY_ATTR {
        return Add(InterleaveLower(float_tag(), a, b),
                   InterleaveUpper(float_tag(), a, b));
    };
    store_block_sum(float_tag(), merge(merge(v[0], v[2]), merge(v[1], v[3])), to);
#endif
}

HWY_INLINE void set_likelihoods(const float* llrs, int steps, rows likelihoods)
{
    for (int i = 0; i < steps; i += lanes) {
        floats pair[2];
        LoadInterleaved2(float_tag(), llrs + 2 * i, pair[0], pair[1]);
        for (int g = 0; g < 2; ++g) {
            const floats llr = pair[g];
            const floats lesser =
                rough_exp(Neg(Min(Abs(llr), splat(bcjr_decoder::most_llr))));
            const auto is_one = Gt(llr, splat(0));
            store(IfThenElse(is_one, lesser, splat(1)), likelihoods[2 * g] + i);
            store(IfThenElse(is_one, splat(1), lesser), likelihoods[2 * g + 1] + i);
        }
    }
}

/*!
 * Takes a step in either direction. Going back, and given the forward weights `before`
 * the step, it also writes vectors whose lanes add up to the workspace's outputs.
 */
template <int phase>
HWY_INLINE void take_step(const_rows likelihoods,
                          const floats* scale,
                          weights& w,
                          const float* before = nullptr,
                          floats* outputs = nullptr)
{
    constexpr int bit = trellis::replaced_bit(phase);
    const ints lane_bit = Set(int_tag(), bit % lanes);
    const auto partners = IndicesFromVec(float_tag(), Xor(counting_from(0), lane_bit));
    const auto other_of = [&](int j) HWY_ATTR {
        return bit < lanes ? TableLookupLanes(w.at[j / lanes], partners)
                           : w.at[(j ^ bit) / lanes];
    };
    // The outputs come first and the weights change in pairs, to spare registers.
    if (before != nullptr) {
        floats sums[4] = { splat(0), splat(0), splat(0), splat(0) };
#pragma GCC unroll 64
        for (int j = 0; j < states; j += lanes) {
            const int x = trellis::output_at(j, phase);
            sums[x] = MulAdd(load(before + j), w.at[j / lanes], sums[x]);
            sums[3 - x] = MulAdd(load(before + j), other_of(j), sums[3 - x]);
        }
        lane_outputs<phase>::exchange(sums);
        for (int x = 0; x < 4; ++x)
            outputs[x * quartet] = sums[x];
    }
    floats branches[4];
    lane_outputs<phase>::branch_likelihoods(likelihoods, scale, branches);
    const auto next_of = [&](int j) HWY_ATTR {
        const int x = trellis::output_at(j, phase);
        return MulAdd(w.at[j / lanes],
                      branches[x],
                      MulAdd(other_of(j), branches[3 - x], splat(trellis::least_weight)));
    };
#pragma GCC unroll 64
    for (int j = 0; j < states; j += lanes) {
        if ((j & bit) != 0)
            continue;
        const floats next = next_of(j);
        if constexpr (bit >= lanes)
            w.at[(j + bit) / lanes] = next_of(j + bit);
        w.at[j / lanes] = next;
    }
    if (before == nullptr)
        return;
    floats votes[2] = { splat(0), splat(0) };
#pragma GCC unroll 64
    for (int j = 0; j < states; j += lanes) {
        floats& half = votes[bit < lanes ? j / lanes % 2 : j / bit % 2];
        half = MulAdd(load(before + j), w.at[j / lanes], half);
    }
    const floats vote = bit < lanes ? Add(votes[1], votes[0]) : Sub(votes[1], votes[0]);
    const auto is_one = Eq(And(counting_from(0), lane_bit), lane_bit);
    outputs[4 * quartet] = IfThenElse(RebindMask(float_tag(), is_one), vote, Neg(vote));
}

HWY_INLINE void
write_extrinsic(const_rows likelihoods, const_rows outputs, int steps, float* llrs)
{
    for (int i = 0; i < steps; i += lanes) {
        floats pair[2];
        for (int g = 0; g < 2; ++g) {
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
            pair[g] = within(quick_log(odds), splat(bcjr_decoder::most_llr));
        }
        StoreInterleaved2(pair[0], pair[1], float_tag(), llrs + 2 * i);
    }
}

// To find the greatest weight takes longer than a step. So each six steps measure it at
// their start, and correct it half way.
constexpr int scaled_phase = 3;

template <int phase = 0>
HWY_INLINE void
steps_forward(const_rows likelihoods, floats scale, weights& w, float* out)
{
    take_step<phase>(
        likelihoods.from(0, phase), phase == scaled_phase ? &scale : nullptr, w);
    w.write(out + (phase + 1) * states);
    if constexpr (phase + 1 < memory)
        steps_forward<phase + 1>(likelihoods, scale, w, out);
}

//! Writes the forward weights after each step, from those before the first.
void run_forward(const_rows likelihoods, int steps, float* forward)
{
    weights w = weights::from(forward);
    for (int i = 0; i < steps; i += memory)
        steps_forward(likelihoods.from(0, i), scale_for(w), w, forward + i * states);
}

//! With `has_outputs` it joins the backward weights to the forward ones on its way.
template <bool has_outputs>
struct backward_run {
    template <int phase = memory - 1>
    HWY_INLINE void steps_back(int first, floats scale, weights& w)
    {
        const int i = first + phase;
        const int lane = i & (quartet - 1);
        take_step<phase>(likelihoods.from(0, i),
                         phase == scaled_phase - 1 ? &scale : nullptr,
                         w,
                         has_outputs ? forward + i * states : nullptr,
                         &parts[0][lane]);
        for (int r = 0; has_outputs && r < output_rows && lane == 0; ++r)
            sum_each(parts[r], outputs[r] + i);
        if constexpr (phase > 0)
            steps_back<phase - 1>(first, scale, w);
    }

    const_rows likelihoods;
    const float* forward;
    rows outputs;
    floats parts[output_rows][quartet];
};

//! Takes the backward weights from the edge after a window to the one before it.
template <bool has_outputs>
void run_backward(bcjr_decoder::workspace& space, int window, int steps)
{
    backward_run<has_outputs> run{
        rows_of(space.likelihoods), space.forward.data(), rows_of(space.outputs), {}
    };
    weights w = weights::from(&space.edges[(window + 1) * states]);
    for (int first = steps - memory; first >= 0; first -= memory)
        run.steps_back(first, scale_for(w), w);
    w.write(&space.edges[window * states]);
}

void run_bcjr(bcjr_decoder::workspace& space, float* llrs, int steps, uint8_t* bits)
{
    const rows likelihoods = rows_of(space.likelihoods);
    const rows outputs = rows_of(space.outputs);
    float* const forward = space.forward.data();
    const int windows = static_cast<int>(divide_up(steps, trellis::window));
    for (float* const state_zero : { forward, &space.edges[windows * states] }) {
        std::fill_n(state_zero, states, trellis::least_weight);
        state_zero[0] = trellis::top_weight;
    }
    const auto length_of = [steps](int w) {
        return std::min(trellis::window, steps - w * trellis::window);
    };
    // Steps that surely send zeros fill the last six, and keep the path in state 0.
    const auto open = [&](int w) HWY_ATTR {
        const int length = length_of(w);
        set_likelihoods(llrs + 2 * w * trellis::window, length, likelihoods);
        for (int r = 0; r < 4; ++r)
            std::fill_n(likelihoods[r] + length, memory, r % 2 == 0 ? 1 : 0);
        return static_cast<int>(divide_up(length, memory)) * memory;
    };
    for (int w = windows - 1; w > 0; --w)
        run_backward<false>(space, w, open(w));
    for (int w = 0; w < windows; ++w) {
        const int filled = open(w);
        run_forward(likelihoods, filled, forward);
        run_backward<true>(space, w, filled);
        const int skipped = w == 0 ? memory : 0;
        std::transform(outputs[4] + skipped,
                       outputs[4] + length_of(w),
                       bits + (w * trellis::window + skipped - memory),
                       [](float vote) { return vote > 0; });
        write_extrinsic(
            likelihoods, outputs, length_of(w), llrs + 2 * w * trellis::window);
        std::copy_n(forward + filled * states, states, forward);
    }
    std::fill_n(bits + steps - memory, memory, 0);
}

} // namespace gr::gpsk::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::gpsk {

HWY_EXPORT(run_bcjr);

bcjr_decoder::bcjr_decoder(int most_steps)
    : d_space{ planes(4, std::min(most_steps, trellis::window)),
               planes(trellis::output_rows, std::min(most_steps, trellis::window)),
               volk::vector<float>(
                   (std::min(most_steps, trellis::window) + trellis::memory) *
                   trellis::states),
               volk::vector<float>((divide_up(most_steps, trellis::window) + 1) *
                                   trellis::states) }
{
}

void bcjr_decoder::decode(float* llrs, int steps, uint8_t* bits)
{
    HWY_DYNAMIC_DISPATCH(run_bcjr)(d_space, llrs, steps, bits);
}

} // namespace gr::gpsk
#endif
