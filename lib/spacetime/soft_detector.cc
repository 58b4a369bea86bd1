// SPDX-License-Identifier: GPL-3.0-or-later
#include "spacetime/soft_detector.h"

#include "support/check.h"
#include "support/split.h"

#include <algorithm>
#include <cmath>
#include <complex>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "spacetime/soft_detector.cc"
#include <hwy/foreach_target.h>

#include "spacetime/polar-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::gpsk::HWY_NAMESPACE {

constexpr int max_label_bits = floor_log2(max_code_size);

//! The best metric so far for each value of each bit, least significant first.
struct best_metrics {
    explicit best_metrics(int bits)
    {
        for (int bit = 0; bit < bits; ++bit)
            of[bit][0] = of[bit][1] = splat(-HUGE_VALF);
    }
    HWY_INLINE void offer(int bit, int value, floats metric)
    {
        of[bit][value] = Max(of[bit][value], metric);
    }

    floats of[max_label_bits][2];
};

// The metric is minus the squared distance to u / |u|, as in layer_search.
template <int K>
HWY_INLINE void offer_family(const soft_detector::layer_family& family,
                             int bits,
                             const_rows polar,
                             best_metrics& best)
{
    floats place[K]; // in steps round the ring
    floats nearest[K];
    int ring_bits = 0;
    for (int k = 0; k < K; ++k) {
        const ring& r = family.rings[k];
        const floats turns =
            Sub(load(polar[2 * k]), splat(static_cast<float>(r.offset / two_pi)));
        place[k] = Mul(turns, splat(static_cast<float>(r.order)));
        nearest[k] = chord_squared_of_turns(
            Mul(Sub(place[k], Round(place[k])), splat(1.0F / r.order)));
        ring_bits += __builtin_ctz(r.order);
    }
    const auto members = static_cast<int>(family.members.size());
    floats metrics[soft_detector::layer_family::most_members];
    floats weights[soft_detector::layer_family::most_members][K];
    floats top = splat(-HUGE_VALF);
    for (int m = 0; m < members; ++m) {
        floats metric = splat(0);
        for (int k = 0; k < K; ++k) {
            const floats radius = splat(family.members[m].radii[k]);
            const floats gap = Sub(radius, load(polar[2 * k + 1]));
            weights[m][k] = Mul(radius, load(polar[2 * k + 1]));
            metric = NegMulAdd(gap, gap, NegMulAdd(weights[m][k], nearest[k], metric));
        }
        for (int bit = ring_bits; bit < bits; ++bit)
            best.offer(bit, family.members[m].first_label >> bit & 1, metric);
        top = Max(top, metrics[m] = metric);
    }
    for (int k = K - 1, bit = 0; k >= 0; --k) {
        const int order = family.rings[k].order;
        const bool is_reversed = k == K - 1 && family.last_ring_is_reversed;
        for (int half = 1; half < order; half *= 2, ++bit) {
            // The bit holds for runs of digits. Its first ones start at `half`.
            const auto run = static_cast<float>(std::min(2 * half, order / 2));
            const floats cycles = Mul(
                Sub(place[k], splat(static_cast<float>(half) - 0.5F)), splat(0.5F / run));
            const floats phase = Sub(cycles, Round(cycles)); // positive on the ones
            const floats to_change = Min(Abs(phase), Sub(splat(0.5F), Abs(phase)));
            const floats steps = MulAdd(to_change, splat(2 * run), splat(0.5F));
            const floats chord = chord_squared_of_turns(Mul(steps, splat(1.0F / order)));
            const floats further = Sub(chord, nearest[k]);
            floats other = NegMulAdd(weights[0][k], further, metrics[0]);
            for (int m = 1; m < members; ++m)
                other = Max(other, NegMulAdd(weights[m][k], further, metrics[m]));
            const auto is_one = Gt(phase, splat(0));
            const int at = is_reversed ? __builtin_ctz(order) - 1 - bit : bit;
            best.offer(at, 0, IfThenElse(is_one, other, top));
            best.offer(at, 1, IfThenElse(is_one, top, other));
        }
    }
}

//! The greatest Re <z, u> among 2^bits points in a row of the table. Each half of them is
//! one value of their top bit, so the whole search takes three maxima for each point.
template <int K, int bits>
HWY_INLINE floats offer_few(const float* points, const floats* u, best_metrics& best)
{
    if constexpr (bits == 0) {
        floats dot = Mul(splat(points[0]), u[0]);
        for (int r = 1; r < 2 * K; ++r)
            dot = MulAdd(splat(points[r]), u[r], dot);
        return dot;
    } else {
        const floats zero = offer_few<K, bits - 1>(points, u, best);
        const floats one = offer_few<K, bits - 1>(points + (K << bits), u, best);
        best.offer(bits - 1, 0, zero);
        best.offer(bits - 1, 1, one);
        return Max(zero, one);
    }
}

template <int K>
floats offer_points(const float* points, int bits, const floats* u, best_metrics& best)
{
    if (bits == 4)
        return offer_few<K, 4>(points, u, best);
    if (bits == 0)
        return offer_few<K, 0>(points, u, best);
    const floats zero = offer_points<K>(points, bits - 1, u, best);
    const floats one = offer_points<K>(points + (K << bits), bits - 1, u, best);
    best.offer(bits - 1, 0, zero);
    best.offer(bits - 1, 1, one);
    return Max(zero, one);
}

template <int K>
void llrs_of_vector(const soft_detector::part& part, const_rows u, float scale, rows out)
{
    best_metrics best(part.bits);
    floats factor = splat(scale);
    if (part.table.empty()) {
        float space[2 * K * lanes];
        const rows polar{ space, lanes };
        write_angles<K>(u, polar);
        factor = Mul(write_magnitudes<K>(u, polar), splat(scale / 2));
        for (const soft_detector::layer_family& family : part.families)
            offer_family<K>(family, part.bits, polar, best);
    } else {
        floats parts[2 * K];
        for (int r = 0; r < 2 * K; ++r)
            parts[r] = load(u[r]);
        offer_points<K>(part.table.data(), part.bits, parts, best);
    }
    for (int bit = 0; bit < part.bits; ++bit) {
        const floats llr = Mul(Sub(best.of[bit][1], best.of[bit][0]), factor);
        store(IfThenElseZero(Lt(Abs(llr), splat(HUGE_VALF)), llr),
              out[part.bits - 1 - bit]);
    }
}

void llrs_of_part(
    const soft_detector::part& part, const_rows u, int count, float scale, rows out)
{
    for (int i = 0; i < count; i += lanes)
        if (part.coordinates == 2)
            llrs_of_vector<2>(part, u.from(0, i), scale, out.from(0, i));
        else
            llrs_of_vector<4>(part, u.from(0, i), scale, out.from(0, i));
}

} // namespace gr::gpsk::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::gpsk {
namespace {

void add_layer(const factor& f,
               int number,
               std::vector<soft_detector::layer_family>& families)
{
    const layer& rings = f.points.layers()[number];
    const auto are_alike = [](const ring& a, const ring& b) {
        return a.order == b.order && a.offset == b.offset;
    };
    auto family = std::find_if(families.begin(), families.end(), [&](const auto& other) {
        return other.members.size() < soft_detector::layer_family::most_members &&
               std::equal(rings.begin(), rings.end(), other.rings.begin(), are_alike);
    });
    if (family == families.end())
        family = families.insert(family, { rings, {}, f.labels.reverses_last_ring() });
    family->members.push_back({ {}, f.labels.label(f.points.first_index(number)) });
    for (size_t k = 0; k < rings.size(); ++k)
        family->members.back().radii[k] = static_cast<float>(rings[k].radius);
}

soft_detector::part part_of(const factor& f)
{
    const layer_set& set = f.points;
    soft_detector::part part{ floor_log2(f.labels.count()), set.coordinates(), {}, {} };
    if (f.labels.is_gray()) {
        for (int l = 0; l < set.layer_count(); ++l)
            add_layer(f, l, part.families);
        return part;
    }
    constexpr int most_searched = 1 << 20;
    if (set.size() > most_searched)
        refuse("soft decisions on more than 2^20 codewords need rings of 2^b points");
    std::complex<double> z[max_coordinates];
    for (int label = 0; label < f.labels.count(); ++label) {
        set.point(f.labels.index(label), z);
        for (int k = 0; k < set.coordinates(); ++k)
            part.table.insert(
                part.table.end(),
                { static_cast<float>(z[k].real()), static_cast<float>(z[k].imag()) });
    }
    return part;
}

} // namespace

HWY_EXPORT(llrs_of_part);

soft_detector::soft_detector(const code& c)
    : d_bits(floor_log2(c.label_count())),
      d_factor_scale(static_cast<float>(c.factor_scale())),
      d_llrs(d_bits, batch_size)
{
    if (!is_power_of_two(c.label_count()))
        refuse("{} has {} codewords: soft decisions need a power of two (try gray:8)",
               c.name,
               c.size());
    for (const factor& f : c.factors)
        d_parts.push_back(part_of(f));
}

void soft_detector::llrs(const_rows u, int count, float scale, float* out)
{
    rows llrs = rows_of(d_llrs);
    for (const part& p : d_parts) {
        HWY_DYNAMIC_DISPATCH(llrs_of_part)(p, u, count, scale * d_factor_scale, llrs);
        u = u.from(2 * p.coordinates);
        llrs = llrs.from(p.bits);
    }
    interleave_rows(rows_of(d_llrs), d_bits, count, out);
}

} // namespace gr::gpsk
#endif
