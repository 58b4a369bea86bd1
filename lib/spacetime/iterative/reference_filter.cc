// SPDX-License-Identifier: GPL-3.0-or-later
#include "spacetime/iterative/reference_filter.h"

#include <algorithm>
#include <cfloat>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "spacetime/iterative/reference_filter.cc"
#include <hwy/foreach_target.h>

#include "support/vectors-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::gpsk::HWY_NAMESPACE {

//! y = S x, for the real coordinates s of a point.
template <int T>
HWY_INLINE void apply_point(const floats* s, const complexes* x, complexes* y)
{
    if constexpr (T == 2) {
        const complexes a{ s[0], s[1] };
        const complexes b{ s[2], s[3] };
        const complexes minus_b{ Neg(s[2]), Neg(s[3]) };
        y[0] = multiply_add(a, x[0], multiply_add(b, x[1], complex_zeros()));
        y[1] = conjugate_multiply_add(
            a, x[1], conjugate_multiply_add(minus_b, x[0], complex_zeros()));
    } else {
#pragma GCC unroll 8
        for (int r = 0; r < T; ++r) {
            y[r] = complex_zeros();
#pragma GCC unroll 8
            for (int c = 0; c < T; ++c) {
                const auto [j, negated] = real_entry(T, r, c);
                const floats entry = negated ? Neg(s[j]) : s[j];
                y[r] = { MulAdd(entry, x[c].re, y[r].re),
                         MulAdd(entry, x[c].im, y[r].im) };
            }
        }
    }
}

HWY_INLINE complexes minus(complexes a, complexes b)
{
    return { Sub(a.re, b.re), Sub(a.im, b.im) };
}

HWY_INLINE void add_to(float* sum, floats v) { store(Add(load(sum), v), sum); }

template <int axes>
HWY_INLINE floats dot(const floats (&a)[axes], const floats (&b)[axes])
{
    floats sum = splat(FLT_MIN); // so that it can divide
    for (int i = 0; i < axes; ++i)
        sum = MulAdd(a[i], b[i], sum);
    return sum;
}

//! S(s) times one antenna's part of some rows.
template <int T>
struct turned_block {
    HWY_INLINE turned_block(const floats* s, const_rows from, int first)
    {
        complexes x[T];
        for (int t = 0; t < T; ++t)
            x[t] = load(from, first + t, 0);
        apply_point<T>(s, x, at);
    }
    complexes at[T];
};

//! `c` is the unit vector along the correlation, and `d` that of the estimate.
template <int T>
HWY_INLINE void add_innovations(int values,
                                const filter_input& in,
                                const_rows previous,
                                const floats* c,
                                const floats* d,
                                floats gain,
                                rows sums)
{
    floats squares = splat(0);
    floats lagged = splat(0);
    complexes matches[T];
    std::fill_n(matches, T, complex_zeros());
    for (int first = 0; first < values; first += T) {
        const turned_block<T> fitted(c, in.state, first);
        const turned_block<T> earlier(c, previous, first);
        const turned_block<T> predicted(d, in.state, first);
        for (int t = 0; t < T; ++t) {
            const complexes y = load(in.block, first + t, 0);
            const complexes e = minus(y, fitted.at[t]);
            squares = dot_add(e, e, squares);
            lagged = dot_add(minus(earlier.at[t], fitted.at[t]), e, lagged);
            matches[t] = conjugate_multiply_add(predicted.at[t], y, matches[t]);
        }
    }
    complexes match = complex_zeros();
    for (int t = 0; t < T; ++t) {
        store(matches[t], sums.from(slot_matches), t, 0);
        match = { Add(match.re, matches[t].re), Add(match.im, matches[t].im) };
    }
    const floats weight = in.scales ? Div(splat(1), load(in.scales)) : splat(1);
    add_to(sums[innovation_power], Mul(weight, squares));
    add_to(sums[innovation_lagged], Mul(weight, lagged));
    add_to(sums[filter_gain], gain);
    add_to(sums[prediction_power], match.re);
    add_to(sums[prediction_turn], Mul(gain, match.im));
}

//! It runs backward if there are no sums.
template <int T>
void filter_vector(const filter_model& model,
                   const filter_input& in,
                   const_rows previous,
                   rows next,
                   const rows* sums)
{
    constexpr int axes = T == 8 ? 8 : 4;
    const int values = model.antennas * T;
    const floats noise = Mul(splat(model.noise), in.scales ? load(in.scales) : splat(1));
    const auto gain_for = [&](int row) HWY_ATTR {
        const floats variance = Add(load(in.state[row]), splat(model.motion));
        return Div(variance, Add(variance, noise));
    };
    const floats g = gain_for(turn_variance_row(values));
    const floats k = gain_for(shape_variance_row(values));
    const floats w = Sub(splat(1), g);
    floats energy = splat(1e-10F); // of a reference that is silent
    for (int i = 0; i < values; ++i)
        energy = dot_add(load(in.state, i, 0), load(in.state, i, 0), energy);

    // In every design, S^H is S of the point with all but its first real part negated.
    floats m[axes];
    floats c[axes];
    floats d[axes];
    for (int a = 0; a < axes; ++a) {
        const floats sign = splat(sums || a == 0 ? 1 : -1);
        m[a] = Mul(load(in.mean[a]), sign);
        c[a] = Mul(load(in.correlation[a]), Div(sign, energy));
        d[a] = MulAdd(w, m[a], Mul(g, c[a]));
    }
    const floats per_length = Div(splat(1), Sqrt(dot(d, d)));
    for (floats& part : d)
        part = Mul(part, per_length);
    const floats amplitude = MulAdd(k, Sub(dot(c, d), splat(1)), splat(1));
    floats p[axes];
    for (int a = 0; a < axes; ++a)
        p[a] = NegMulAdd(k, c[a], Mul(amplitude, d[a]));
    if (sums) {
        const floats per_c = Div(splat(1), Sqrt(dot(c, c)));
        for (floats& part : c)
            part = Mul(part, per_c);
        add_innovations<T>(values, in, previous, c, d, k, *sums);
    }

    for (int first = 0; first < values; first += T) {
        const turned_block<T> kept(p, in.state, first);
        for (int t = 0; t < T; ++t) {
            const complexes y = load(in.block, first + t, 0);
            store({ MulAdd(k, y.re, kept.at[t].re), MulAdd(k, y.im, kept.at[t].im) },
                  next,
                  first + t,
                  0);
        }
    }
    const floats doubt = ZeroIfNegative(Sub(splat(1), dot(m, m)));
    const floats spread = Mul(Mul(doubt, energy), splat(2.0F / (axes - 1)));
    store(Min(MulAdd(Mul(w, w), spread, Mul(g, noise)), noise),
          next[turn_variance_row(values)]);
    store(Mul(k, noise), next[shape_variance_row(values)]);
}

void weigh_correlation(const filter_model& model,
                       const_rows correlation,
                       const float* variances,
                       const float* others,
                       float unit,
                       int count,
                       rows statistic)
{
    const int axes = 2 * coordinates_of(model.shape);
    for (int i = 0; i < count; i += lanes) {
        const floats both = MulAdd(
            others ? load(others + i) : splat(1), splat(unit), load(variances + i));
        const floats scale = Div(splat(2), Add(both, splat(model.motion)));
        for (int a = 0; a < axes; ++a)
            store(Mul(load(correlation[a] + i), scale), statistic[a] + i);
    }
}

void turn_block(const filter_model& model,
                const_rows block,
                const sample* common,
                int count,
                rows phasors,
                rows turned)
{
    const int length = block_length_of(model.shape);
    const auto product = [](complexes a, complexes b)
                             HWY_ATTR { return multiply_add(a, b, complex_zeros()); };
    for (int i = 0; i < count; i += lanes) {
        complexes phasor = load(phasors, 0, i);
        for (int t = 0; t < length; ++t) {
            const sample shared = common ? common[t] : 1;
            const complexes back =
                product(phasor, { splat(shared.real()), splat(shared.imag()) });
            for (int k = t; k < model.antennas * length; k += length)
                store(product(load(block, k, i), back), turned, k, i);
            phasor = product(phasor, load(phasors, 1, i));
        }
        store(phasor, phasors, 0, i);
    }
}

void filter_step(const filter_model& model,
                 const filter_input& in,
                 const const_rows& previous,
                 int count,
                 const rows& next,
                 const rows* sums)
{
    const auto step = model.shape == design::alamouti ? filter_vector<2>
                      : model.shape == design::real4  ? filter_vector<4>
                                                      : filter_vector<8>;
    for (int i = 0; i < count; i += lanes) {
        const rows own = sums ? sums->from(0, i) : rows{};
        step(model,
             { in.state.from(0, i),
               in.block.from(0, i),
               in.correlation.from(0, i),
               in.mean.from(0, i),
               in.scales ? in.scales + i : nullptr },
             previous.from(0, i),
             next.from(0, i),
             sums ? &own : nullptr);
    }
}

} // namespace gr::gpsk::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::gpsk {

HWY_EXPORT(weigh_correlation);
HWY_EXPORT(turn_block);
HWY_EXPORT(filter_step);

void weigh_correlation(const filter_model& model,
                       const_rows correlation,
                       const float* variances,
                       const float* others,
                       float unit,
                       int count,
                       rows statistic)
{
    HWY_DYNAMIC_DISPATCH(weigh_correlation)
    (model, correlation, variances, others, unit, count, statistic);
}

void turn_block(const filter_model& model,
                const_rows block,
                const sample* common,
                int count,
                rows phasors,
                rows turned)
{
    HWY_DYNAMIC_DISPATCH(turn_block)(model, block, common, count, phasors, turned);
}

void filter_forward(const filter_model& model,
                    const filter_input& in,
                    const_rows previous,
                    int count,
                    rows next,
                    rows sums)
{
    HWY_DYNAMIC_DISPATCH(filter_step)(model, in, previous, count, next, &sums);
}

void filter_backward(const filter_model& model,
                     const filter_input& in,
                     int count,
                     rows next)
{
    HWY_DYNAMIC_DISPATCH(filter_step)(model, in, in.block, count, next, nullptr);
}

} // namespace gr::gpsk
#endif
