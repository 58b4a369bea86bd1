// SPDX-License-Identifier: GPL-3.0-or-later
// The sum over one ring of a ring_sums, for a vector of codewords.

#if defined(GPSK_RING_WINDOW_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef GPSK_RING_WINDOW_INL_H
#undef GPSK_RING_WINDOW_INL_H
#else
#define GPSK_RING_WINDOW_INL_H
#endif

#include "spacetime/soft/ring_sums.h"
#include "support/vectors-inl.h"

#include <algorithm>
#include <cmath>

HWY_BEFORE_NAMESPACE();
namespace gr::gpsk::HWY_NAMESPACE {

// A float's bits are its logarithm, but for a ripple of 6% with a period of one octave.
// So metrics are in octaves, and 2^x is a shift. That does for the mean, but in the LLRs
// it would cost 0.06 dB. Two such powers half an octave apart leave a ripple of 1.5%.
constexpr float per_nat = 1.44269504F;

//! The greatest part of a statistic, at which a float still resolves a fifth of a nat.
constexpr float most_pull = 1e6F;

//! Gives weights in proportion to 2^(metric - peak), for metrics up to the peak.
template <bool is_fine>
class coarse_weights
{
public:
    HWY_INLINE explicit coarse_weights(floats peak) : d_offset(Sub(splat(top), peak)) {}

    HWY_INLINE floats operator()(floats metric) const
    {
        const ints least = BitCast(int_tag(), splat(top + least_log_weight * per_nat));
        const ints bits =
            hn::ShiftLeft<9>(Max(BitCast(int_tag(), Add(metric, d_offset)), least));
        if constexpr (!is_fine)
            return BitCast(float_tag(), bits);
        return MulAdd(BitCast(float_tag(), Add(bits, Set(int_tag(), 1 << 22))),
                      splat(0.70710678F),
                      BitCast(float_tag(), bits));
    }

private:
    //! From 512 on, a float's whole part ends nine bits below its exponent. 126 is the
    //! exponent of 1/2.
    static constexpr float top = 512 + 126;
    floats d_offset;
};

//! ln(a / b), for weights above 0 whose ratio a float can hold.
HWY_INLINE floats coarse_log_ratio(floats a, floats b)
{
    const floats ratio = Div(a, b);
    const auto steps = [](floats x) HWY_ATTR {
        return Sub(BitCast(int_tag(), x), BitCast(int_tag(), splat(1)));
    };
    const ints twice = Add(steps(ratio), steps(Mul(ratio, splat(1.41421356F))));
    return MulAdd(
        ConvertTo(float_tag(), twice), splat(0x1p-24F / per_nat), splat(-0.1336F));
}

//! One complex coordinate of the statistic, in the metrics' unit.
struct ring_view {
    complexes u;
    floats magnitude; // if a family has several layers, or a ring has a window
    floats turns;     // if a ring has a window
    hn::Mask<float_tag> is_heard; // in the lanes that hold a codeword with a statistic
};

//! A ring's total weight is `mass` times the weight of `peak`.
struct ring_total {
    floats peak;
    floats mass;
    complexes moment; // the weighted sum of its unit points
    floats outside;   // the likelihood of the nearest point left out, over the best
};

/*!
 * Sums some quartets of neighbouring points. The Gray bits of digit 4 q + i are:
 * bit 0, which is set if i is 1 or 2; bit 1, which is set if either i is 2 or 3 or else q
 * is odd; and then the Gray code of q.
 *
 * It takes the points in pairs, which share their cosine and sine but for the signs: the
 * opposite ones of a whole ring, or those that a window's middle mirrors.
 *
 * \param points the cosine and sine of each, by which `pull` gives its log-likelihood
 * \param low the priors of bits 0 and 1
 * \param weights holds the priors of the other bits for each quartet, and receives the
 *                quartet's weight if `of_bits`
 * \param low_sums receives the weights of both values of bits 0 and 1 if `of_bits`
 */
template <bool of_bits, bool is_whole, int most_quartets>
HWY_INLINE void sum_quartets(int quartets,
                             const float* points,
                             complexes pull,
                             const floats (&low)[2],
                             floats* weights,
                             floats (&low_sums)[4],
                             ring_total& total)
{
    const int pairs = 2 * quartets;
    const auto partner = [=](int j) { return is_whole ? j + pairs : 2 * pairs - 1 - j; };
    const auto low_bits = [](int j) { return (j ^ j >> 1) & 3; };
    const floats lows[] = { splat(0), low[0], low[1], Add(low[0], low[1]) };
    const auto prior = [&](int j) HWY_ATTR {
        return j % 8 == 0 ? weights[j / 4] : Add(weights[j / 4], lows[low_bits(j)]);
    };
    floats metrics[2 * most_quartets][2];
    floats peak = splat(-HUGE_VALF);
#pragma GCC unroll 8
    for (int j = 0; j < pairs; ++j) {
        const floats across = Mul(splat(points[2 * j + 1]), pull.im);
        const floats cosine = splat(points[2 * j]);
        const floats own = MulAdd(cosine, pull.re, across);
        metrics[j][0] = Add(prior(j), own);
        metrics[j][1] = is_whole
                            ? Sub(prior(partner(j)), own)
                            : MulAdd(cosine, pull.re, Sub(prior(partner(j)), across));
        peak = Max(peak, Max(metrics[j][0], metrics[j][1]));
    }
    const coarse_weights<of_bits> weigh(peak);
    floats sums[4] = { splat(0), splat(0), splat(0), splat(0) }; // by the low bits
    complexes moment = complex_zeros();
    for (int q = 0; of_bits && q < quartets; ++q)
        weights[q] = splat(0);
#pragma GCC unroll 8
    for (int j = 0; j < pairs; ++j) {
        const floats first = weigh(metrics[j][0]);
        const floats second = weigh(metrics[j][1]);
        const floats both = Add(first, second);
        if (!of_bits || low_bits(j) == low_bits(partner(j))) {
            floats& sum = sums[of_bits ? low_bits(j) : 0];
            sum = Add(sum, both);
        } else {
            sums[low_bits(j)] = Add(sums[low_bits(j)], first);
            sums[low_bits(partner(j))] = Add(sums[low_bits(partner(j))], second);
        }
        if constexpr (of_bits) {
            weights[j / 4] = Add(weights[j / 4], first);
            weights[partner(j) / 4] = Add(weights[partner(j) / 4], second);
        } else {
            const floats excess = Sub(first, second);
            moment = { MulAdd(splat(points[2 * j]), is_whole ? excess : both, moment.re),
                       MulAdd(splat(points[2 * j + 1]), excess, moment.im) };
        }
    }
    low_sums[0] = Add(sums[0], sums[2]);
    low_sums[1] = Add(sums[1], sums[3]);
    low_sums[2] = Add(sums[0], sums[1]);
    low_sums[3] = Add(sums[2], sums[3]);
    total.peak = peak;
    total.mass = of_bits ? Add(low_sums[0], low_sums[1]) : sums[0];
    total.moment = moment;
}

//! What a ring's sum reads, and where it puts the weights of its bits' values.
struct ring_task {
    const ring_sums::shared_ring& r;
    const ring_view& view;
    floats radius;
    const floats* priors; // by row
    floats* bit_sums;     // two for each row

    HWY_INLINE floats prior(int bit) const { return priors[r.rows[bit]]; }
    HWY_INLINE void set_sums(int bit, floats zero, floats one) const
    {
        bit_sums[2 * r.rows[bit]] = zero;
        bit_sums[2 * r.rows[bit] + 1] = one;
    }
    HWY_INLINE complexes pull() const
    {
        return { Mul(radius, view.u.re), Mul(radius, view.u.im) };
    }
};

//! For a ring of one or two points.
template <bool of_bits>
HWY_INLINE void sum_tiny_ring(const ring_task& task, ring_total& total)
{
    const complexes point{ splat(task.r.points[0]), splat(task.r.points[1]) };
    const floats first = dot_add(point, task.pull(), splat(0));
    const floats second =
        task.r.bits == 0 ? splat(-HUGE_VALF) : Sub(task.prior(0), first);
    total.peak = Max(first, second);
    const coarse_weights<of_bits> weigh(total.peak);
    const floats zero = weigh(first);
    const floats one = weigh(second);
    total.mass = Add(zero, one);
    total.moment = { Mul(point.re, Sub(zero, one)), Mul(point.im, Sub(zero, one)) };
    if (task.r.bits > 0)
        task.set_sums(0, zero, one);
}

template <bool of_bits, int bits>
HWY_INLINE void sum_whole_ring(const ring_task& task, ring_total& total)
{
    constexpr int quartets = 1 << (bits - 2);
    floats w[4] = { splat(0), splat(0), splat(0), splat(0) };
    if constexpr (bits > 2)
        w[1] = task.prior(2);
    if constexpr (bits > 3) {
        w[3] = task.prior(3);
        w[2] = Add(w[1], w[3]);
    }
    floats low_sums[4];
    sum_quartets<of_bits, true, quartets>(quartets,
                                          task.r.points.data(),
                                          task.pull(),
                                          { task.prior(0), task.prior(1) },
                                          w,
                                          low_sums,
                                          total);
    if constexpr (of_bits) {
        task.set_sums(0, low_sums[0], low_sums[1]);
        task.set_sums(1, low_sums[2], low_sums[3]);
        if constexpr (bits == 3)
            task.set_sums(2, w[0], w[1]);
        if constexpr (bits == 4) {
            task.set_sums(2, Add(w[0], w[3]), Add(w[1], w[2]));
            task.set_sums(3, Add(w[0], w[1]), Add(w[2], w[3]));
        }
    }
}

//! Sums so many quartets around `middle`, the number of the first after the middle.
//! `error` has the cosine and sine of u's angle from there.
template <bool of_bits, int most_quartets>
HWY_INLINE void sum_window(
    const ring_task& task, int quartets, ints middle, complexes error, ring_total& total)
{
    const int bits = task.r.bits;
    const ints first = Sub(middle, Set(int_tag(), quartets / 2));
    const auto has_bit = [](ints value, int bit) HWY_ATTR {
        return RebindMask(float_tag(), TestBit(value, Set(int_tag(), 1 << bit)));
    };
    ints labels[most_quartets];
    floats w[most_quartets];
    for (int q = 0; q < quartets; ++q) {
        const ints number =
            And(Add(first, Set(int_tag(), q)), Set(int_tag(), (1 << (bits - 2)) - 1));
        labels[q] = Xor(number, hn::ShiftRight<1>(number));
    }
    // An odd start turns bit 1 over.
    const auto is_odd = has_bit(first, 0);
    std::fill_n(w, quartets, IfThenElseZero(is_odd, task.prior(1)));
    for (int bit = 2; bit < bits; ++bit)
        for (int q = 0; q < quartets; ++q)
            w[q] =
                Add(w[q], IfThenElseZero(has_bit(labels[q], bit - 2), task.prior(bit)));

    const floats strength = Mul(task.radius, task.view.magnitude);
    const complexes pull{ Mul(strength, error.re), Mul(strength, error.im) };
    floats low_sums[4];
    sum_quartets<of_bits, false, most_quartets>(
        quartets,
        &task.r.points[task.r.points.size() / 2 - 4 * quartets],
        pull,
        { task.prior(0), IfThenElse(is_odd, Neg(task.prior(1)), task.prior(1)) },
        w,
        low_sums,
        total);
    total.peak = Add(total.peak, pull.re);
    if constexpr (!of_bits) {
        const floats per_magnitude = Div(splat(1), task.view.magnitude);
        const complexes direction{ Mul(task.view.u.re, per_magnitude),
                                   Mul(task.view.u.im, per_magnitude) };
        total.moment =
            multiply_add(conjugate_multiply_add(error, direction, complex_zeros()),
                         { Add(total.moment.re, total.mass), total.moment.im },
                         complex_zeros());
        return;
    }
    task.set_sums(0, low_sums[0], low_sums[1]);
    task.set_sums(1,
                  IfThenElse(is_odd, low_sums[3], low_sums[2]),
                  IfThenElse(is_odd, low_sums[2], low_sums[3]));
    for (int bit = 2; bit < bits; ++bit) {
        floats zero = splat(0);
        floats one = splat(0);
        for (int q = 0; q < quartets; ++q) {
            const auto is_one = has_bit(labels[q], bit - 2);
            zero = Add(zero, IfThenZeroElse(is_one, w[q]));
            one = Add(one, IfThenElseZero(is_one, w[q]));
        }
        task.set_sums(bit, zero, one);
    }
}

//! Takes the narrowest window that leaves out only unlikely points, in every lane.
template <bool of_bits>
HWY_NOINLINE void sum_large_ring(const ring_task& task, ring_total& total)
{
    //! The log-likelihood below the peak at which points may be left out. At 15, no
    //! more packets are decoded.
    constexpr float least_depth = of_bits ? 6 : 4;
    const auto order = static_cast<float>(1 << task.r.bits);
    const float step = static_cast<float>(two_pi) / order;
    // In quartets, from the boundary before digit 0.
    const floats place = MulAdd(
        Sub(task.view.turns, splat(task.r.first_turns)), splat(order / 4), splat(0.125F));
    const floats middle = Round(place);
    const floats angle = Mul(Sub(place, middle), splat(4 * step)); // at most pi / 8
    const floats square = Mul(angle, angle);
    const complexes error{ polynomial(square, { 1.0F / 24, -0.5F, 1.0F }),
                           Mul(angle, polynomial(square, { -1.0F / 6, 1.0F })) };

    const floats strength = Mul(task.radius, task.view.magnitude);
    const auto most = static_cast<int>(task.r.points.size() / 8);
    int quartets = 2;
    floats depth;
    for (;; quartets += std::max(2, quartets / 4 * 2)) {
        quartets = std::min(quartets, most);
        if (quartets == 1 << (task.r.bits - 2)) {
            depth = splat(HUGE_VALF);
            break;
        }
        const floats gap =
            Sub(splat((2 * static_cast<float>(quartets) + 0.5F) * step), Abs(angle));
        const floats gap_squared = Mul(gap, gap);
        depth =
            Mul(Mul(strength, gap_squared),
                polynomial(gap_squared, { 1.0F / 1000, -1.0F / 24.8F, 0.5F })); // 1 - cos
        if (quartets == most ||
            AllFalse(float_tag(),
                     And(Lt(depth, splat(least_depth * per_nat)), task.view.is_heard)))
            break;
    }
    total.outside = coarse_weights<false>(splat(0))(Neg(depth));
    const ints number = hn::NearestInt(middle);
    if (quartets == 2)
        sum_window<of_bits, 2>(task, 2, number, error, total);
    else if (quartets == 4)
        sum_window<of_bits, 4>(task, 4, number, error, total);
    else
        sum_window<of_bits, ring_sums::widest_window / 4>(
            task, quartets, number, error, total);
}

template <bool of_bits>
HWY_INLINE void sum_ring(const ring_task& task, ring_total& total)
{
    static_assert(ring_sums::longest_whole_ring == 1 << 4);
    total.outside = splat(0);
    switch (task.r.bits) {
    case 0:
    case 1:
        return sum_tiny_ring<of_bits>(task, total);
    case 2:
        return sum_whole_ring<of_bits, 2>(task, total);
    case 3:
        return sum_whole_ring<of_bits, 3>(task, total);
    case 4:
        return sum_whole_ring<of_bits, 4>(task, total);
    default:
        return sum_large_ring<of_bits>(task, total);
    }
}

} // namespace gr::gpsk::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
