// SPDX-License-Identifier: GPL-3.0-or-later
#include "spacetime/soft/soft_detector.h"

#include "support/check.h"
#include "support/split.h"

#include <algorithm>
#include <cmath>
#include <complex>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "spacetime/soft/soft_detector.cc"
#include <hwy/foreach_target.h>

#include "spacetime/detect/polar-inl.h"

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

//! What a family's bits share. The metric is minus the squared distance to u / |u|, as in
//! layer_search.
template <int K>
struct family_fit {
    floats place[K];   // in steps round the ring
    floats nearest[K]; // the squared chord to the nearest step
    floats metrics[soft_detector::layer_family::most_members];
    floats weights[soft_detector::layer_family::most_members][K]; // of the chords
    floats top;
    int members;
};

//! Offers the best point, and for each bit the best with its other value. A CPU needs
//! several bits in turn to stay busy.
template <int count, int K>
HWY_INLINE void offer_bits(const soft_detector::layer_family::ring_bit* bits,
                           const family_fit<K>& fit,
                           best_metrics& best)
{
    floats phases[count]; // positive on the ones
    floats chords[count];
    for (int i = 0; i < count; ++i) {
        const floats cycles = MulAdd(fit.place[bits[i].ring],
                                     splat(bits[i].cycles_per_step),
                                     splat(bits[i].first_cycles));
        phases[i] = Sub(cycles, Round(cycles));
        const floats to_change = Min(Abs(phases[i]), Sub(splat(0.5F), Abs(phases[i])));
        chords[i] =
            MulAdd(to_change, splat(bits[i].turns_per_cycle), splat(bits[i].half_step));
    }
    to_chords_squared(chords);
    floats others[count];
    for (int i = 0; i < count; ++i) {
        chords[i] = Sub(chords[i], fit.nearest[bits[i].ring]);
        others[i] = splat(-HUGE_VALF);
    }
    for (int m = 0; m < fit.members; ++m)
        for (int i = 0; i < count; ++i)
            others[i] =
                Max(others[i],
                    NegMulAdd(fit.weights[m][bits[i].ring], chords[i], fit.metrics[m]));
    for (int i = 0; i < count; ++i) {
        const auto is_one = Gt(phases[i], splat(0));
        best.offer(bits[i].bit, 0, IfThenElse(is_one, others[i], fit.top));
        best.offer(bits[i].bit, 1, IfThenElse(is_one, fit.top, others[i]));
    }
}

template <int K>
HWY_INLINE void offer_family(const soft_detector::layer_family& family,
                             int bits,
                             const_rows polar,
                             best_metrics& best)
{
    family_fit<K> fit;
    for (int k = 0; k < K; ++k) {
        const ring& r = family.rings[k];
        const floats turns =
            Sub(load(polar[2 * k]), splat(static_cast<float>(r.offset / two_pi)));
        fit.place[k] = Mul(turns, splat(static_cast<float>(r.order)));
        fit.nearest[k] =
            Mul(Sub(fit.place[k], Round(fit.place[k])), splat(1.0F / r.order));
    }
    to_chords_squared(fit.nearest);
    const auto ring_bits = static_cast<int>(family.ring_bits.size());
    fit.members = static_cast<int>(family.members.size());
    fit.top = splat(-HUGE_VALF);
    for (int m = 0; m < fit.members; ++m) {
        floats metric = splat(0);
        for (int k = 0; k < K; ++k) {
            const floats radius = splat(family.members[m].radii[k]);
            const floats gap = Sub(radius, load(polar[2 * k + 1]));
            fit.weights[m][k] = Mul(radius, load(polar[2 * k + 1]));
            metric =
                NegMulAdd(gap, gap, NegMulAdd(fit.weights[m][k], fit.nearest[k], metric));
        }
        for (int bit = ring_bits; bit < bits; ++bit)
            best.offer(bit, family.members[m].first_label >> bit & 1, metric);
        fit.top = Max(fit.top, fit.metrics[m] = metric);
    }
    int done = 0;
    for (; done + 3 <= ring_bits; done += 3)
        offer_bits<3>(&family.ring_bits[done], fit, best);
    for (; done < ring_bits; ++done)
        offer_bits<1>(&family.ring_bits[done], fit, best);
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

std::vector<soft_detector::layer_family::ring_bit> bits_of(const layer& rings,
                                                           bool last_is_reversed)
{
    std::vector<soft_detector::layer_family::ring_bit> bits;
    for (int k = static_cast<int>(rings.size()) - 1; k >= 0; --k) {
        const auto order = static_cast<float>(rings[k].order);
        const int count = floor_log2(rings[k].order);
        const auto first = static_cast<int>(bits.size());
        for (int i = 0; i < count; ++i) {
            const auto first_one = static_cast<float>(1 << i); // as a digit
            const float period = std::min(4 * first_one, order);
            bits.push_back({ k,
                             last_is_reversed && k + 1 == static_cast<int>(rings.size())
                                 ? count - 1 - i
                                 : first + i,
                             1 / period,
                             (0.5F - first_one) / period,
                             period / order,
                             0.5F / order });
        }
    }
    return bits;
}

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
        family = families.insert(
            family, { rings, bits_of(rings, f.labels.reverses_last_ring()), {} });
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
      d_factor_scale(static_cast<float>(c.factor_scale()))
{
    if (!is_power_of_two(c.label_count()))
        refuse("{} has {} codewords: soft decisions need a power of two (try gray:8)",
               c.name,
               c.size());
    for (const factor& f : c.factors)
        d_parts.push_back(part_of(f));
}

void soft_detector::llrs(const_rows u, int count, float scale, float* out) const
{
    batch_rows<floor_log2(max_code_size)> space;
    rows llrs = rows_of(space);
    for (const part& p : d_parts) {
        HWY_DYNAMIC_DISPATCH(llrs_of_part)(p, u, count, scale * d_factor_scale, llrs);
        u = u.from(2 * p.coordinates);
        llrs = llrs.from(p.bits);
    }
    interleave_rows(rows_of(space), d_bits, count, out);
}

} // namespace gr::gpsk
#endif
