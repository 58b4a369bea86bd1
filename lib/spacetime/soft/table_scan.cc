// SPDX-License-Identifier: GPL-3.0-or-later
#include "spacetime/soft/table_scan.h"

#include <algorithm>
#include <cmath>
#include <complex>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "spacetime/soft/table_scan.cc"
#include <hwy/foreach_target.h>

#include "spacetime/soft/llrs-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::gpsk::HWY_NAMESPACE {

//! The greatest Re <z, u> among 2^bits points in a row of the table. Each half of them is
//! one value of their top bit, so the whole search takes three maxima for each point.
template <int axes, int bits>
HWY_INLINE floats offer_few(const float* points, const floats* u, best_metrics& best)
{
    if constexpr (bits == 0) {
        floats dot = Mul(splat(points[0]), u[0]);
        for (int a = 1; a < axes; ++a)
            dot = MulAdd(splat(points[a]), u[a], dot);
        return dot;
    } else {
        const floats zero = offer_few<axes, bits - 1>(points, u, best);
        const floats one =
            offer_few<axes, bits - 1>(points + (axes / 2 << bits), u, best);
        best.offer(bits - 1, 0, zero);
        best.offer(bits - 1, 1, one);
        return Max(zero, one);
    }
}

template <int axes>
floats offer_points(const float* points, int bits, const floats* u, best_metrics& best)
{
    if (bits == 4)
        return offer_few<axes, 4>(points, u, best);
    if (bits == 0)
        return offer_few<axes, 0>(points, u, best);
    const floats zero = offer_points<axes>(points, bits - 1, u, best);
    const floats one = offer_points<axes>(points + (axes / 2 << bits), bits - 1, u, best);
    best.offer(bits - 1, 0, zero);
    best.offer(bits - 1, 1, one);
    return Max(zero, one);
}

void scan_for_llrs(const table_scan& t, const_rows u, int count, float scale, rows out)
{
    for (int i = 0; i < count; i += lanes) {
        floats parts[2 * max_coordinates];
        for (int a = 0; a < t.axes; ++a)
            parts[a] = load(u[a] + i);
        best_metrics best(t.bits);
        (t.axes == 4 ? offer_points<4>
                     : offer_points<8>)(t.points.data(), t.bits, parts, best);
        best.write_llrs(splat(scale), out.from(0, i));
    }
}

//! Writes each point's log-likelihood and prior, and returns the greatest.
template <int axes>
HWY_INLINE floats
write_metrics(const table_scan& t, const_rows u, const_rows priors, float* metrics)
{
    const int bits = t.bits;
    store(splat(0), metrics);
    for (int bit = 0, half = lanes; bit < bits; ++bit, half *= 2) {
        const floats prior = load(priors[bits - 1 - bit]);
        for (int at = 0; at < half; at += lanes)
            store(Add(load(metrics + at), prior), metrics + half + at);
    }
    floats parts[axes];
    for (int a = 0; a < axes; ++a)
        parts[a] = load_usable(u[a]);
    floats best = splat(-HUGE_VALF);
    const float* point = t.points.data();
#pragma GCC unroll 4
    for (int at = 0; at < lanes << bits; at += lanes, point += axes) {
        floats metric = load(metrics + at);
        for (int a = 0; a < axes; ++a)
            metric = MulAdd(splat(point[a]), parts[a], metric);
        store(metric, metrics + at);
        best = Max(best, metric);
    }
    return best;
}

template <int axes>
void scan_for_mean(const table_scan& t, const_rows u, const_rows priors, rows out)
{
    HWY_ALIGN float metrics[table_scan::most_summed * lanes];
    const floats peak = write_metrics<axes>(t, u, priors, metrics);
    floats mass = splat(0);
    floats sums[axes];
    std::fill_n(sums, axes, splat(0));
    const float* point = t.points.data();
#pragma GCC unroll 4
    for (int at = 0; at < lanes << t.bits; at += lanes, point += axes) {
        const floats weight = weight_of(Sub(load(metrics + at), peak));
        mass = Add(mass, weight);
        for (int a = 0; a < axes; ++a)
            sums[a] = MulAdd(splat(point[a]), weight, sums[a]);
    }
    for (int a = 0; a < axes; ++a)
        store(Div(sums[a], mass), out[a]);
}

template <int axes>
void scan_for_extrinsic(const table_scan& t, const_rows u, const_rows priors, rows out)
{
    HWY_ALIGN float weights[table_scan::most_summed * lanes];
    const floats peak = write_metrics<axes>(t, u, priors, weights);
#pragma GCC unroll 4
    for (int at = 0; at < lanes << t.bits; at += lanes)
        store(weight_of(Sub(load(weights + at), peak)), weights + at);
    // Adding neighbours sums the lowest bit out, and leaves half as many weights.
    for (int r = t.bits - 1; r >= 0; --r) {
        floats zero = splat(0);
        floats one = splat(0);
        for (int at = 0; at < lanes << r; at += lanes) {
            const floats even = load(weights + 2 * at);
            const floats odd = load(weights + 2 * at + lanes);
            zero = Add(zero, even);
            one = Add(one, odd);
            store(Add(even, odd), weights + at);
        }
        store(extrinsic_llr(zero, one, load(priors[r]), splat(most_llr)), out[r]);
    }
}

void scan_for_sums(const table_scan& t,
                   bool of_bits,
                   const_rows u,
                   const_rows priors,
                   int count,
                   rows out)
{
    const auto scan = of_bits
                          ? (t.axes == 4 ? scan_for_extrinsic<4> : scan_for_extrinsic<8>)
                          : (t.axes == 4 ? scan_for_mean<4> : scan_for_mean<8>);
    for (int i = 0; i < count; i += lanes)
        scan(t, u.from(0, i), priors.from(0, i), out.from(0, i));
}

} // namespace gr::gpsk::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::gpsk {

HWY_EXPORT(scan_for_llrs);
HWY_EXPORT(scan_for_sums);

table_scan::table_scan(const factor& f, double length)
    : bits(floor_log2(f.labels.count())), axes(2 * f.points.coordinates())
{
    std::complex<double> z[max_coordinates];
    for (int label = 0; label < f.labels.count(); ++label) {
        f.points.point(f.labels.index(label), z);
        for (int a = 0; a < axes; ++a)
            points.push_back(
                static_cast<float>(length * reinterpret_cast<double*>(z)[a]));
    }
}

void table_scan::llrs(const_rows u, int count, float scale, rows out) const
{
    HWY_DYNAMIC_DISPATCH(scan_for_llrs)(*this, u, count, scale, out);
}

void table_scan::mean(
    const_rows u, const_rows priors, int count, rows out, shortlist*) const
{
    HWY_DYNAMIC_DISPATCH(scan_for_sums)(*this, false, u, priors, count, out);
}

void table_scan::extrinsic(
    const_rows u, const_rows priors, int count, rows out, shortlist*) const
{
    HWY_DYNAMIC_DISPATCH(scan_for_sums)(*this, true, u, priors, count, out);
}

} // namespace gr::gpsk
#endif
