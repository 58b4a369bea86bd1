// SPDX-License-Identifier: GPL-3.0-or-later
#include "spacetime/soft/ring_sums.h"

#include <algorithm>
#include <cmath>
#include <complex>
#include <cstddef>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "spacetime/soft/ring_sums.cc"
#include <hwy/foreach_target.h>

#include "support/vectors-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::gpsk::HWY_NAMESPACE {

HWY_INLINE floats weight_of(floats log_weight)
{
    return rough_exp(Max(log_weight, splat(least_log_weight)));
}

//! Writes each point's log-likelihood and prior, and returns the greatest.
template <int axes>
HWY_INLINE floats group_metrics(const ring_sums::group& g,
                                const floats* u,
                                const_rows priors,
                                float* metrics)
{
    const int bits = g.bits;
    store(splat(0), metrics);
    for (int bit = 0, half = lanes; bit < bits; ++bit, half *= 2) {
        const floats prior = load(priors[g.last_row - bit]);
        for (int at = 0; at < half; at += lanes)
            store(Add(load(metrics + at), prior), metrics + half + at);
    }
    floats best = splat(-HUGE_VALF);
    const float* point = g.points.data();
    floats own[axes]; // a copy, which the stores cannot change
    std::copy_n(u + g.first_axis, axes, own);
#pragma GCC unroll 4
    for (int at = 0; at < lanes << bits; at += lanes, point += axes) {
        floats metric = load(metrics + at);
        for (int a = 0; a < axes; ++a)
            metric = MulAdd(splat(point[a]), own[a], metric);
        store(metric, metrics + at);
        best = Max(best, metric);
    }
    return best;
}

//! A group's total weight is `mass` times e to the power `peak`.
struct group_weight {
    floats peak;
    floats mass;
};

//! Writes the group's part of `shares`: its bits' probabilities, or its mean.
template <int axes, bool of_bits>
HWY_INLINE group_weight sum_group(const ring_sums::group& g,
                                  const floats* u,
                                  const_rows priors,
                                  float* weights,
                                  floats* shares)
{
    const int bits = g.bits;
    const floats peak = group_metrics<axes>(g, u, priors, weights);
    floats mass = splat(0);
    floats sums[axes];
    std::fill_n(sums, axes, splat(0));
    const float* point = g.points.data();
#pragma GCC unroll 4
    for (int at = 0; at < lanes << bits; at += lanes, point += axes) {
        const floats weight = weight_of(Sub(load(weights + at), peak));
        mass = Add(mass, weight);
        if constexpr (of_bits)
            store(weight, weights + at);
        for (int a = 0; a < axes && !of_bits; ++a)
            sums[a] = MulAdd(splat(point[a]), weight, sums[a]);
    }
    const floats per_mass = Div(splat(1), mass);
    for (int a = 0; a < axes && !of_bits; ++a)
        shares[g.first_axis + a] = Mul(sums[a], per_mass);
    // Adding neighbours sums the lowest bit out, and leaves half as many weights.
    for (int bit = 0; bit < bits && of_bits; ++bit) {
        floats zero = splat(0);
        floats one = splat(0);
        for (int at = 0; at < lanes << (bits - 1 - bit); at += lanes) {
            const floats even = load(weights + 2 * at);
            const floats odd = load(weights + 2 * at + lanes);
            zero = Add(zero, even);
            one = Add(one, odd);
            store(Add(even, odd), weights + at);
        }
        shares[2 * (g.last_row - bit)] = Mul(zero, per_mass);
        shares[2 * (g.last_row - bit) + 1] = Mul(one, per_mass);
    }
    return { peak, mass };
}

//! The same for a ring of 8 or 16 points, four at a time and all in registers. Each step
//! of a filter waits for this, so its latency counts.
template <int bits, bool of_bits>
HWY_INLINE group_weight sum_short_ring(const ring_sums::group& g,
                                       const floats* u,
                                       const_rows priors,
                                       floats* shares)
{
    constexpr int quartets = 1 << (bits - 2);
    const auto prior = [&](int bit) HWY_ATTR { return load(priors[g.last_row - bit]); };
    const floats low[] = { splat(0), prior(0), prior(1), Add(prior(0), prior(1)) };
    const floats high[] = {
        splat(0), prior(2), prior(bits - 1), Add(prior(2), prior(bits - 1))
    };
    const float* const points = g.points.data();
    floats weights[quartets][4];
    floats peak = splat(-HUGE_VALF);
#pragma GCC unroll 16
    for (int i = 0; i < 1 << bits; ++i) {
        const floats both = i < 4        ? low[i]
                            : i % 4 == 0 ? high[i / 4]
                                         : Add(high[i / 4], low[i % 4]);
        weights[i / 4][i % 4] =
            MulAdd(splat(points[2 * i + 1]),
                   u[g.first_axis + 1],
                   MulAdd(splat(points[2 * i]), u[g.first_axis], both));
        peak = Max(peak, weights[i / 4][i % 4]);
    }
    floats masses[quartets];
    floats sums[4] = {
        splat(0), splat(0), splat(0), splat(0)
    }; // by low bits, or axes twice
#pragma GCC unroll 4
    for (int q = 0; q < quartets; ++q) {
        floats(&w)[4] = weights[q];
#pragma GCC unroll 4
        for (floats& each : w)
            each = Max(Sub(each, peak), splat(least_log_weight));
        to_rough_exps(w);
        masses[q] = Add(Add(w[0], w[1]), Add(w[2], w[3]));
#pragma GCC unroll 4
        for (int i = 0; i < 4; ++i)
            if constexpr (of_bits) {
                sums[i] = Add(sums[i], w[i]);
            } else {
                const float* const point = points + 2 * (4 * q + i);
                sums[i % 2] = MulAdd(splat(point[0]), w[i], sums[i % 2]);
                sums[2 + i % 2] = MulAdd(splat(point[1]), w[i], sums[2 + i % 2]);
            }
    }
    const floats lower = Add(masses[0], masses[1]);
    const floats upper =
        bits == 4 ? Add(masses[quartets - 2], masses[quartets - 1]) : splat(0);
    const floats mass = Add(lower, upper);
    const floats per_mass = Div(splat(1), mass);
    const auto share = [&](int row, floats first, floats second) HWY_ATTR {
        shares[row] = Mul(first, per_mass);
        shares[row + 1] = Mul(second, per_mass);
    };
    if constexpr (!of_bits) {
        share(g.first_axis, Add(sums[0], sums[1]), Add(sums[2], sums[3]));
        return { peak, mass };
    }
    const int row = 2 * g.last_row;
    share(row, Add(sums[0], sums[2]), Add(sums[1], sums[3]));
    share(row - 2, Add(sums[0], sums[1]), Add(sums[2], sums[3]));
    if constexpr (bits == 3) {
        share(row - 4, masses[0], masses[1]);
    } else {
        share(row - 4, Add(masses[0], masses[2]), Add(masses[1], masses[3]));
        share(row - 6, lower, upper);
    }
    return { peak, mass };
}

template <bool of_bits>
HWY_INLINE group_weight sum_any_group(const ring_sums::group& g,
                                      const floats* u,
                                      const_rows priors,
                                      float* weights,
                                      floats* shares)
{
    if (g.axes == 4)
        return sum_group<4, of_bits>(g, u, priors, weights, shares);
    if (g.axes == 8)
        return sum_group<8, of_bits>(g, u, priors, weights, shares);
    return g.bits == 4   ? sum_short_ring<4, of_bits>(g, u, priors, shares)
           : g.bits == 3 ? sum_short_ring<3, of_bits>(g, u, priors, shares)
                         : sum_group<2, of_bits>(g, u, priors, weights, shares);
}

template <bool of_bits>
void sum_layers(const ring_sums::tables& t,
                const_rows statistics,
                const_rows priors,
                float* weights,
                rows out)
{
    floats u[2 * max_coordinates];
    for (int a = 0; a < t.axes; ++a) {
        const floats value = load(statistics[a]);
        u[a] = IfThenElseZero(Lt(Abs(value), splat(1e30F)), value);
    }
    const int outputs = of_bits ? 2 * t.bits : t.axes;
    floats sums[2 * most_posterior_bits]; // these and `total` are over e to the `top`
    floats shares[2 * most_posterior_bits];
    floats total = splat(0);
    floats top = splat(-HUGE_VALF);
    for (const ring_sums::layer_groups& l : t.layers) {
        floats peak = splat(0);
        floats mass = splat(1);
        for (int row = 0; row < l.prefix_bits; ++row) {
            const int bit = l.first_label >> (t.bits - 1 - row) & 1;
            if (bit != 0)
                peak = Add(peak, load(priors[row]));
            shares[2 * row + bit] = splat(1);
            shares[2 * row + 1 - bit] = splat(0);
        }
        for (const ring_sums::group& g : l.groups) {
            const group_weight w = sum_any_group<of_bits>(g, u, priors, weights, shares);
            peak = Add(peak, w.peak);
            mass = Mul(mass, w.mass);
        }
        const floats lesser = weight_of(Neg(Abs(Sub(peak, top))));
        const auto leads = Gt(peak, top);
        const floats kept = IfThenElse(leads, lesser, splat(1));
        const floats weight = IfThenElse(leads, mass, Mul(mass, lesser));
        top = Max(top, peak);
        total = MulAdd(total, kept, weight);
        for (int r = 0; r < outputs; ++r) {
            const floats own = MulAdd(shares[r], weight, splat(1e-20F)); // never denormal
            sums[r] = &l == t.layers.data() ? own : MulAdd(sums[r], kept, own);
        }
    }
    for (int r = 0; r < outputs; ++r)
        store(of_bits ? sums[r] : Div(sums[r], total), out[r]);
    if (of_bits)
        store(splat(most_llr), out[outputs]);
}

void sum_rings(const ring_sums::tables& t,
               bool of_bits,
               const const_rows& u,
               const const_rows& priors,
               int count,
               const rows& out)
{
    HWY_ALIGN float weights[2048 * lanes];
    for (int i = 0; i < count; i += lanes)
        (of_bits ? sum_layers<true> : sum_layers<false>)(t,
                                                         u.from(0, i),
                                                         priors.from(0, i),
                                                         weights,
                                                         out.from(0, i));
}

} // namespace gr::gpsk::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::gpsk {

HWY_EXPORT(sum_rings);

bool ring_sums::suits(const factor& f)
{
    if (!f.labels.is_gray())
        return f.labels.count() <= 256 * f.points.coordinates();
    int ring_points = 0;
    for (const layer& rings : f.points.layers())
        for (const ring& r : rings)
            ring_points += r.order;
    return ring_points <= 2048; // as gray:16 has
}

ring_sums::ring_sums(const factor& f, double scale)
    : d_tables{ floor_log2(f.labels.count()), 2 * f.points.coordinates(), {} }
{
    const auto group_of =
        [&](int first_label, int shift, int bits, int first_axis, int axes) {
            group g{ first_axis, axes, bits, d_tables.bits - 1 - shift, {} };
            std::complex<double> z[max_coordinates];
            for (int value = 0; value < 1 << bits; ++value) {
                f.points.point(f.labels.index(first_label + (value << shift)), z);
                for (int a = first_axis; a < first_axis + axes; ++a)
                    g.points.push_back(
                        static_cast<float>(scale * reinterpret_cast<double*>(z)[a]));
            }
            return g;
        };
    if (!f.labels.is_gray()) {
        d_tables.layers.push_back(
            { 0, 0, { group_of(0, 0, d_tables.bits, 0, d_tables.axes) } });
        return;
    }
    for (int l = 0; l < f.points.layer_count(); ++l) {
        layer_groups& next = d_tables.layers.emplace_back();
        next.first_label = f.labels.label(f.points.first_index(l));
        int shift = 0;
        for (int k = f.points.coordinates() - 1; k >= 0; --k) {
            const int bits = floor_log2(f.points.layers()[l][k].order);
            next.groups.push_back(group_of(next.first_label, shift, bits, 2 * k, 2));
            shift += bits;
        }
        next.prefix_bits = d_tables.bits - shift;
    }
}

void ring_sums::mean(const_rows u, const_rows priors, int count, rows out) const
{
    HWY_DYNAMIC_DISPATCH(sum_rings)
    (d_tables, false, u, priors, count, out);
}

void ring_sums::bit_sums(const_rows u, const_rows priors, int count, rows out) const
{
    HWY_DYNAMIC_DISPATCH(sum_rings)
    (d_tables, true, u, priors, count, out);
}

} // namespace gr::gpsk
#endif
