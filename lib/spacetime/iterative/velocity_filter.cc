// SPDX-License-Identifier: GPL-3.0-or-later
#include "spacetime/iterative/velocity_filter.h"

#include <cmath>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "spacetime/iterative/velocity_filter.cc"
#include <hwy/foreach_target.h>

#include "support/vectors-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::gpsk::HWY_NAMESPACE {

//! One antenna's two slots, or a point's two coordinates.
struct quaternion {
    floats at[4];
};

HWY_INLINE quaternion load_quaternion(const_rows from, int number, int column)
{
    const const_rows own = from.from(4 * number, column);
    return { { load(own[0]), load(own[1]), load(own[2]), load(own[3]) } };
}

HWY_INLINE void store_quaternion(const quaternion& q, rows to, int number, int column)
{
    for (int k = 0; k < 4; ++k)
        store(q.at[k], to[4 * number + k] + column);
}

//! a x + b y
HWY_INLINE quaternion mix(floats a, const quaternion& x, floats b, const quaternion& y)
{
    quaternion sum;
    for (int k = 0; k < 4; ++k)
        sum.at[k] = MulAdd(a, x.at[k], Mul(b, y.at[k]));
    return sum;
}

HWY_INLINE floats inner(const quaternion& x, const quaternion& y)
{
    return MulAdd(
        x.at[0],
        y.at[0],
        MulAdd(x.at[1], y.at[1], MulAdd(x.at[2], y.at[2], Mul(x.at[3], y.at[3]))));
}

//! The point of S^H, from that of S.
HWY_INLINE quaternion inverse(const quaternion& s)
{
    return { { s.at[0], Neg(s.at[1]), Neg(s.at[2]), Neg(s.at[3]) } };
}

//! S(s) x + sum
HWY_INLINE quaternion turn_add(const quaternion& s,
                               const quaternion& x,
                               const quaternion& sum)
{
    const complexes a{ s.at[0], s.at[1] };
    const complexes b{ s.at[2], s.at[3] };
    const complexes x0{ x.at[0], x.at[1] };
    const complexes x1{ x.at[2], x.at[3] };
    const complexes y0 =
        multiply_add(a, x0, multiply_add(b, x1, { sum.at[0], sum.at[1] }));
    const complexes y1 = conjugate_multiply_add(
        a,
        x1,
        conjugate_multiply_add({ Neg(b.re), Neg(b.im) }, x0, { sum.at[2], sum.at[3] }));
    return { { y0.re, y0.im, y1.re, y1.im } };
}

//! The decision statistic of y after x, plus sum.
HWY_INLINE quaternion match_add(const quaternion& x,
                                const quaternion& y,
                                const quaternion& sum)
{
    const complexes x0{ x.at[0], x.at[1] };
    const complexes x1{ x.at[2], x.at[3] };
    const complexes y0{ y.at[0], y.at[1] };
    const complexes y1{ y.at[2], y.at[3] };
    const complexes u0 = conjugate_multiply_add(
        x0, y0, conjugate_multiply_add(y1, x1, { sum.at[0], sum.at[1] }));
    const complexes u1 = conjugate_multiply_add(
        x1,
        y0,
        conjugate_multiply_add({ Neg(y1.re), Neg(y1.im) }, x0, { sum.at[2], sum.at[3] }));
    return { { u0.re, u0.im, u1.re, u1.im } };
}

HWY_INLINE quaternion no_quaternion()
{
    return { { splat(0), splat(0), splat(0), splat(0) } };
}

HWY_INLINE quaternion scaled(floats a, const quaternion& x)
{
    return { { Mul(a, x.at[0]), Mul(a, x.at[1]), Mul(a, x.at[2]), Mul(a, x.at[3]) } };
}

struct covariance {
    floats ff;
    floats fw;
    floats ww;
};
enum covariance_kind { of_turn, of_shape };

HWY_INLINE covariance load_covariance(const velocity_model& model,
                                      const_rows state,
                                      int kind,
                                      int column)
{
    const const_rows own = state.from(4 * model.values + 3 * kind, column);
    return { load(own[0]), load(own[1]), load(own[2]) };
}

HWY_INLINE void store_covariance(
    const velocity_model& model, const covariance& p, rows state, int kind, int column)
{
    const rows own = state.from(4 * model.values + 3 * kind, column);
    store(p.ff, own[0]);
    store(p.fw, own[1]);
    store(p.ww, own[2]);
}

// The slots lie a quarter of a block before and after its middle.
void steady_block(const velocity_model& model,
                  const_rows block,
                  const_rows velocity,
                  int count,
                  rows steady)
{
    const int last = 2 * model.values;
    for (int c = 0; c < count; c += lanes)
        for (int r = 0; r <= last; ++r) {
            const float share = r == last ? 1 / 16.0F : r % 4 < 2 ? 0.25F : -0.25F;
            store(MulAdd(splat(share), load(velocity[r] + c), load(block[r] + c)),
                  steady[r] + c);
        }
}

void predict_state(const velocity_model& model, const_rows state, int count, rows next)
{
    const int antennas = model.values / 2;
    const floats keep = splat(std::cos(model.turn));
    const floats push = splat(std::sin(model.turn) / model.turn);
    const floats pull = splat(-std::sin(model.turn) * model.turn);
    for (int c = 0; c < count; c += lanes) {
        for (int n = 0; n < antennas; ++n) {
            const quaternion f = load_quaternion(state, n, c);
            const quaternion w = load_quaternion(state, antennas + n, c);
            store_quaternion(mix(keep, f, push, w), next, n, c);
            store_quaternion(mix(pull, f, keep, w), next, antennas + n, c);
        }
        for (const int kind : { of_turn, of_shape }) {
            const covariance p = load_covariance(model, state, kind, c);
            // The first row of the step's matrix times P, and the second.
            const floats first[] = { MulAdd(keep, p.ff, Mul(push, p.fw)),
                                     MulAdd(keep, p.fw, Mul(push, p.ww)) };
            const floats second[] = { MulAdd(pull, p.ff, Mul(keep, p.fw)),
                                      MulAdd(pull, p.fw, Mul(keep, p.ww)) };
            store_covariance(
                model,
                { MulAdd(keep,
                         first[0],
                         MulAdd(push, first[1], splat(model.drive / 3 + model.motion))),
                  MulAdd(pull, first[0], MulAdd(keep, first[1], splat(model.drive / 2))),
                  MulAdd(pull, second[0], MulAdd(keep, second[1], splat(model.drive))) },
                next,
                kind,
                c);
        }
    }
}

// d is the estimate of the codeword, as in filter_forward(). What the block turns F by
// beyond the posterior mean corrects W too, and doubt about the codeword adds to the
// covariance of the turn.
void update_state(const velocity_model& model,
                  const_rows predicted,
                  const_rows block,
                  const_rows statistic,
                  const_rows mean,
                  bool is_backward,
                  int count,
                  rows next)
{
    const int antennas = model.values / 2;
    const floats one = splat(1);
    for (int c = 0; c < count; c += lanes) {
        const floats noise = load(block[2 * model.values] + c);
        const covariance t = load_covariance(model, predicted, of_turn, c);
        const covariance s = load_covariance(model, predicted, of_shape, c);
        const floats t_spread = Add(t.ff, noise);
        const floats t_gain = Div(t.ff, t_spread);
        const floats t_push = Div(t.fw, t_spread);
        const floats s_gain = Div(s.ff, Add(s.ff, noise));
        const floats s_push = Div(s.fw, Add(s.ff, noise));
        floats energy = splat(1e-10F); // of a reference that is silent
        for (int n = 0; n < antennas; ++n)
            energy = Add(energy,
                         inner(load_quaternion(predicted, n, c),
                               load_quaternion(predicted, n, c)));

        quaternion m = load_quaternion(mean, 0, c);
        quaternion fit =
            scaled(Div(t_spread, Add(energy, energy)), load_quaternion(statistic, 0, c));
        if (is_backward) {
            m = inverse(m);
            fit = inverse(fit);
        }
        const floats trust = Sub(one, t_gain);
        quaternion d = mix(trust, m, t_gain, fit);
        d = scaled(Div(one, Sqrt(Add(inner(d, d), splat(1e-30F)))), d);
        quaternion further = mix(one, fit, Neg(one), m);
        further = mix(t_push, further, Neg(Mul(t_push, inner(further, d))), d);
        const quaternion explained = mix(Sub(inner(fit, d), one), d, Neg(one), fit);
        for (int n = 0; n < antennas; ++n) {
            const quaternion f = load_quaternion(predicted, n, c);
            const quaternion w = load_quaternion(predicted, antennas + n, c);
            const quaternion error = turn_add(explained, f, load_quaternion(block, n, c));
            store_quaternion(turn_add(d, f, scaled(s_gain, error)), next, n, c);
            store_quaternion(turn_add(d, w, turn_add(further, f, scaled(s_push, error))),
                             next,
                             antennas + n,
                             c);
        }
        const floats doubt =
            Min(t_spread,
                Mul(ZeroIfNegative(Sub(one, inner(m, m))), Mul(energy, splat(2.0F / 3))));
        store_covariance(model,
                         { MulAdd(Mul(trust, trust), doubt, Mul(t_gain, noise)),
                           Mul(t_push, NegMulAdd(trust, doubt, noise)),
                           MulAdd(t_push, MulSub(t_push, doubt, t.fw), t.ww) },
                         next,
                         of_turn,
                         c);
        store_covariance(
            model,
            { Mul(s_gain, noise), Mul(s_push, noise), NegMulAdd(s_push, s.fw, s.ww) },
            next,
            of_shape,
            c);
    }
}

void predicted_statistic(const velocity_model& model,
                         const_rows predicted,
                         const_rows block,
                         bool is_backward,
                         int count,
                         rows statistic)
{
    for (int c = 0; c < count; c += lanes) {
        quaternion u = no_quaternion();
        for (int n = 0; n < model.values / 2; ++n)
            u = match_add(
                load_quaternion(predicted, n, c), load_quaternion(block, n, c), u);
        const floats spread = Add(load_covariance(model, predicted, of_turn, c).ff,
                                  load(block[2 * model.values] + c));
        store_quaternion(
            scaled(Div(splat(2), spread), is_backward ? inverse(u) : u), statistic, 0, c);
    }
}

// The two states differ by a Gaussian whose covariance is the sum of theirs. The backward
// filter's W points the other way.
void smoothed_statistic(const velocity_model& model,
                        const_rows predicted,
                        const_rows backward,
                        int count,
                        rows statistic)
{
    const int antennas = model.values / 2;
    for (int c = 0; c < count; c += lanes) {
        const covariance early = load_covariance(model, predicted, of_turn, c);
        const covariance late = load_covariance(model, backward, of_turn, c);
        const floats ff = Add(early.ff, late.ff);
        const floats fw = Sub(early.fw, late.fw);
        const floats ww = Add(early.ww, late.ww);
        quaternion u = no_quaternion();
        for (int n = 0; n < antennas; ++n) {
            const quaternion f = load_quaternion(backward, n, c);
            const quaternion w = load_quaternion(backward, antennas + n, c);
            u = match_add(load_quaternion(predicted, n, c), mix(ww, f, fw, w), u);
            u = match_add(load_quaternion(predicted, antennas + n, c),
                          mix(Neg(fw), f, Neg(ff), w),
                          u);
        }
        store_quaternion(
            scaled(Div(splat(2), NegMulAdd(fw, fw, Mul(ff, ww))), u), statistic, 0, c);
    }
}

void join_velocities(const velocity_model& model,
                     const_rows forward,
                     const_rows backward,
                     int count,
                     rows velocity)
{
    const int antennas = model.values / 2;
    for (int c = 0; c < count; c += lanes) {
        const floats early = load_covariance(model, forward, of_shape, c).ww;
        const floats late = load_covariance(model, backward, of_shape, c).ww;
        const floats share = Div(late, Add(early, late));
        for (int n = 0; n < antennas; ++n)
            store_quaternion(mix(share,
                                 load_quaternion(forward, antennas + n, c),
                                 Sub(share, splat(1)),
                                 load_quaternion(backward, antennas + n, c)),
                             velocity,
                             n,
                             c);
        const floats first = load_covariance(model, forward, of_turn, c).ww;
        const floats second = load_covariance(model, backward, of_turn, c).ww;
        store(Div(Mul(first, second), Add(first, second)),
              velocity[2 * model.values] + c);
    }
}

} // namespace gr::gpsk::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::gpsk {

HWY_EXPORT(steady_block);
HWY_EXPORT(predict_state);
HWY_EXPORT(update_state);
HWY_EXPORT(predicted_statistic);
HWY_EXPORT(smoothed_statistic);
HWY_EXPORT(join_velocities);

void steady_block(const velocity_model& model,
                  const_rows block,
                  const_rows velocity,
                  int count,
                  rows steady)
{
    HWY_DYNAMIC_DISPATCH(steady_block)(model, block, velocity, count, steady);
}

void predict_state(const velocity_model& model, const_rows state, int count, rows next)
{
    HWY_DYNAMIC_DISPATCH(predict_state)(model, state, count, next);
}

void update_state(const velocity_model& model,
                  const_rows predicted,
                  const_rows block,
                  const_rows statistic,
                  const_rows mean,
                  bool is_backward,
                  int count,
                  rows next)
{
    HWY_DYNAMIC_DISPATCH(update_state)
    (model, predicted, block, statistic, mean, is_backward, count, next);
}

void predicted_statistic(const velocity_model& model,
                         const_rows predicted,
                         const_rows block,
                         bool is_backward,
                         int count,
                         rows statistic)
{
    HWY_DYNAMIC_DISPATCH(predicted_statistic)
    (model, predicted, block, is_backward, count, statistic);
}

void smoothed_statistic(const velocity_model& model,
                        const_rows predicted,
                        const_rows backward,
                        int count,
                        rows statistic)
{
    HWY_DYNAMIC_DISPATCH(smoothed_statistic)
    (model, predicted, backward, count, statistic);
}

void join_velocities(const velocity_model& model,
                     const_rows forward,
                     const_rows backward,
                     int count,
                     rows velocity)
{
    HWY_DYNAMIC_DISPATCH(join_velocities)(model, forward, backward, count, velocity);
}

} // namespace gr::gpsk
#endif
