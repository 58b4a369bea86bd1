// SPDX-License-Identifier: GPL-3.0-or-later
#include "spacetime/iterative/shell_filter.h"

#include "spacetime/soft/factor_methods.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "spacetime/iterative/shell_filter.cc"
#include <hwy/foreach_target.h>

#include "support/vectors-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::gpsk::HWY_NAMESPACE {

//! The chance in each block that the channel's norm takes any new value.
constexpr float jump_chance = 1e-3F;
// These keep every product of weights a normal float. A jump outweighs what they cut off.
constexpr float most_step_prior = 8;
constexpr float least_branch_exponent = -20;
constexpr float least_shell_weight = 1e-9F;

struct shell_state {
    floats w;
    floats g;
    floats p;
    floats v;
};

HWY_INLINE shell_state load_shell(const_rows state, int shell, int column, float motion)
{
    const const_rows own = state.from(rows_per_shell * shell, column);
    return { load(own[0]), load(own[1]), Add(load(own[2]), splat(motion)), load(own[3]) };
}

HWY_INLINE void store_shell(shell_state s, rows state, int shell, int column)
{
    const rows own = state.from(rows_per_shell * shell, column);
    store(s.w, own[0]);
    store(s.g, own[1]);
    store(s.p, own[2]);
    store(s.v, own[3]);
}

//! The density of an error, but for a constant, given one over its deviation.
HWY_INLINE floats density(floats error, floats per_deviation)
{
    const floats z = Mul(error, per_deviation);
    return Mul(
        per_deviation,
        rough_exp(Max(Mul(Mul(z, z), splat(-0.5F)), splat(least_branch_exponent))));
}

HWY_INLINE bool step_has_bit(int step, int bit, int shells)
{
    return ((step ^ step >> 1) & shells >> (bit + 1)) != 0;
}

void step_priors(const shell_model& model, const_rows bit_priors, int count, rows priors)
{
    const int bits = floor_log2(model.shells);
    for (int c = 0; c < count; c += lanes) {
        floats chances[floor_log2(most_shells)][2];
        for (int b = 0; b < bits; ++b) {
            const floats odds =
                rough_exp(within(load(bit_priors[b] + c), splat(most_step_prior)));
            chances[b][0] = Div(splat(1), Add(odds, splat(1)));
            chances[b][1] = Mul(odds, chances[b][0]);
        }
        for (int d = 0; d < model.shells; ++d) {
            floats chance = splat(1);
            for (int b = 0; b < bits; ++b)
                chance =
                    Mul(chance, chances[b][step_has_bit(d, b, model.shells) ? 1 : 0]);
            store(chance, priors[d] + c);
        }
    }
}

void start_shells(const shell_model& model, const_rows block, int count, rows state)
{
    for (int c = 0; c < count; c += lanes)
        for (int j = 0; j < model.shells; ++j) {
            const floats shrink = splat(1 / model.radii[j]);
            store_shell({ shrink,
                          Mul(load(block[0] + c), shrink),
                          Mul(load(block[1] + c), Mul(shrink, shrink)),
                          splat(0) },
                        state,
                        j,
                        c);
        }
}

void filter_shells(const shell_model& model,
                   const_rows state,
                   const_rows block,
                   const_rows priors,
                   bool is_backward,
                   int count,
                   rows next,
                   float* log_likelihood)
{
    const int shells = model.shells;
    for (int c = 0; c < count; c += lanes) {
        const floats r = load(block[0] + c);
        const floats o = load(block[1] + c);
        const floats jump = Div(splat(jump_chance), r);
        shell_state merged[most_shells];
        floats total = splat(0);
        for (int j = 0; j < shells; ++j) {
            const floats a = splat(model.radii[j]);
            const floats per_a = splat(1 / model.radii[j]);
            // Each branch's g is taken from r / a, where a jump puts it, so that the
            // merged variance is no difference of large numbers.
            floats entering = splat(0);
            floats weight = splat(0);
            floats mean = splat(0);
            floats squares = splat(0);
            floats slope = splat(0);
            for (int i = 0; i < shells; ++i) {
                const shell_state from = load_shell(state, i, c, model.motion);
                const int step = (is_backward ? i - j : j - i) & (shells - 1);
                const floats prior = Mul(from.w, load(priors[step] + c));
                const floats per_v = Div(splat(1), MulAdd(Mul(a, a), from.p, o));
                const floats rise = Mul(splat(model.trend), from.v);
                const floats error = NegMulAdd(a, Add(from.g, rise), r);
                const floats w = Mul(prior, density(error, Sqrt(per_v)));
                const floats kept = Mul(o, per_v);
                const floats offset = Mul(Mul(error, kept), per_a);
                // The gain of v is about the square of that of g, as in an alpha-beta
                // filter.
                const floats gain = Sub(splat(1), kept);
                slope =
                    MulAdd(w, MulAdd(Mul(gain, gain), Mul(error, per_a), rise), slope);
                entering = Add(entering, prior);
                weight = Add(weight, w);
                mean = MulAdd(w, offset, mean);
                squares = MulAdd(w, MulAdd(offset, offset, Mul(from.p, kept)), squares);
            }
            const floats jumped = MulAdd(jump, entering, splat(1e-30F));
            weight = Add(weight, jumped);
            const floats per_weight = Div(splat(1), weight);
            mean = Mul(mean, per_weight);
            squares = Mul(MulAdd(jumped, Mul(o, Mul(per_a, per_a)), squares), per_weight);
            merged[j] = { weight,
                          Max(MulSub(r, per_a, mean), splat(0.1F)),
                          Max(NegMulAdd(mean, mean, squares), splat(1e-6F)),
                          Mul(slope, per_weight) };
            total = Add(total, weight);
        }
        const floats per_total = Div(splat(1), total);
        for (int j = 0; j < shells; ++j) {
            merged[j].w = MulAdd(merged[j].w, per_total, splat(least_shell_weight));
            store_shell(merged[j], next, j, c);
        }
        store(Add(load(log_likelihood + c), quick_log(total)), log_likelihood + c);
    }
}

void step_llrs(const shell_model& model,
               const_rows before,
               const_rows after,
               const_rows bit_priors,
               const_rows priors,
               int count,
               rows llrs)
{
    const int shells = model.shells;
    for (int c = 0; c < count; c += lanes) {
        floats steps[most_shells];
        for (int d = 0; d < shells; ++d)
            steps[d] = splat(1e-20F);
        floats total = splat(1e-30F);
        floats norm = splat(1e-30F);
        for (int j = 0; j < shells; ++j) {
            const shell_state to = load_shell(after, j, c, 0);
            const floats jump = Div(splat(jump_chance), to.g);
            for (int i = 0; i < shells; ++i) {
                const shell_state from = load_shell(before, i, c, model.motion);
                // The backward filter's slope points the other way.
                const floats met =
                    MulAdd(splat(model.trend / 2), Sub(from.v, to.v), from.g);
                const floats match =
                    density(Sub(met, to.g), Div(splat(1), Sqrt(Add(from.p, to.p))));
                const int d = (j - i) & (shells - 1);
                const floats weight = Mul(Mul(from.w, to.w), Add(match, jump));
                const floats chance =
                    Mul(Add(weight, splat(1e-20F)), load(priors[d] + c));
                steps[d] = Add(steps[d], weight);
                total = Add(total, chance);
                norm = MulAdd(chance, to.g, norm);
            }
        }
        store(Div(norm, total), llrs[floor_log2(shells)] + c);
        for (int b = 0; b < floor_log2(shells); ++b) {
            floats sums[2] = { splat(0), splat(0) };
            for (int d = 0; d < shells; ++d) {
                floats& sum = sums[step_has_bit(d, b, shells) ? 1 : 0];
                sum = MulAdd(steps[d], load(priors[d] + c), sum);
            }
            const floats prior = within(load(bit_priors[b] + c), splat(most_step_prior));
            store(within(Sub(quick_log(Div(sums[1], sums[0])), prior), splat(most_llr)),
                  llrs[b] + c);
        }
    }
}

} // namespace gr::gpsk::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::gpsk {

HWY_EXPORT(step_priors);
HWY_EXPORT(start_shells);
HWY_EXPORT(filter_shells);
HWY_EXPORT(step_llrs);

void step_priors(const shell_model& model, const_rows bit_priors, int count, rows priors)
{
    HWY_DYNAMIC_DISPATCH(step_priors)(model, bit_priors, count, priors);
}

void start_shells(const shell_model& model, const_rows block, int count, rows state)
{
    HWY_DYNAMIC_DISPATCH(start_shells)(model, block, count, state);
}

void filter_shells(const shell_model& model,
                   const_rows state,
                   const_rows block,
                   const_rows priors,
                   bool is_backward,
                   int count,
                   rows next,
                   float* log_likelihood)
{
    HWY_DYNAMIC_DISPATCH(filter_shells)
    (model, state, block, priors, is_backward, count, next, log_likelihood);
}

void step_llrs(const shell_model& model,
               const_rows before,
               const_rows after,
               const_rows bit_priors,
               const_rows priors,
               int count,
               rows llrs)
{
    HWY_DYNAMIC_DISPATCH(step_llrs)
    (model, before, after, bit_priors, priors, count, llrs);
}

} // namespace gr::gpsk
#endif
