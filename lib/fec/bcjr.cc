// SPDX-License-Identifier: GPL-3.0-or-later
#include "fec/bcjr.h"

#include "fec/trellis.h"
#include "support/numbers.h"
#include "support/scratch.h"

#include <algorithm>
#include <array>
#include <utility>

#ifndef GPSK_BCJR_LAYOUT
#define GPSK_BCJR_LAYOUT
namespace gr::gpsk::bcjr {

// Every array has rows of one value for each stretch. A step has two rows of LLRs, and a
// column of the trellis has a row of metrics for each state.
constexpr ptrdiff_t row = bcjr_decoder::stretches;
constexpr ptrdiff_t column = trellis::states * row;

//! The steps whose inputs share a word. Each length here is a multiple of it.
constexpr int span = 16;
//! The steps that a recursion takes before its metrics count.
constexpr int run_up = 64;
//! The most steps whose forward metrics are kept: 512 KiB, within most L2 caches.
constexpr int longest_window = 256;

// A branch's metric is +-L0 +-L1, so a metric's unit is half an LLR's. Metrics lie within
// 12 most_llr of the best, and with each span state 0's is brought back to `middle`. So
// none leaves 0 to 2^15, and two can be added.
constexpr int middle = 1 << 14;
static_assert((24 + 2 * span) * bcjr_decoder::most_llr < middle - 2000);
//! The header's c: 0.85 nats. A fifth of a nat more or less costs 0.1 to 0.2 dB.
constexpr int lift = 27;

struct layout {
    explicit layout(int stretch_length)
        : length(stretch_length),
          windows(static_cast<int>(divide_up(length, longest_window)))
    {
    }
    int window_start(int w) const { return length / span * w / windows * span; }

    int length;
    int windows;
};

struct arrays {
    const int16_t* llrs;
    int16_t* extrinsic;
    uint16_t* inputs;
    uint16_t* forward;
    //! Column 0 starts the forward recursion, and column w + 1 the backward one of window
    //! w. A round writes the next one's, but for the shift from stretch to stretch.
    uint16_t* edges;
};

//! The butterflies by what their straight branches send.
constexpr auto butterflies_sending = [] {
    std::array<std::array<int, trellis::butterflies / 4>, 4> table{};
    std::array<int, 4> counts{};
    for (int j = 0; j < trellis::butterflies; ++j)
        table[trellis::output_of(j)][counts[trellis::output_of(j)]++] = j;
    return table;
}();

} // namespace gr::gpsk::bcjr
#endif

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "fec/bcjr.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::gpsk::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;
using bcjr::column;
using bcjr::row;

// Metrics are unsigned, as only those have an instruction for the mean of two.
using metric_tag = hn::CappedTag<uint16_t, row>;
using llr_tag = hn::RebindToSigned<metric_tag>;
using metrics = hn::Vec<metric_tag>;

HWY_INLINE metrics all(int value)
{
    return Set(metric_tag(), static_cast<uint16_t>(value));
}
HWY_INLINE metrics of_state(const uint16_t* from, int state)
{
    return LoadU(metric_tag(), from + state * row);
}
HWY_INLINE void set_state(uint16_t* to, int state, metrics value)
{
    StoreU(value, metric_tag(), to + state * row);
}
HWY_INLINE metrics llr_of(const int16_t* step, int generator)
{
    return BitCast(metric_tag(), LoadU(llr_tag(), step + generator * row));
}

HWY_INLINE metrics log_sum(metrics a, metrics b)
{
    return Max(Max(a, b), Add(AverageRound(a, b), all(bcjr::lift)));
}

//! The branches of the butterflies whose straight ones send `output`.
class butterfly
{
public:
    HWY_INLINE butterfly(const int16_t* llrs, int output)
    {
        const metrics lift = all(bcjr::lift);
        const metrics sum = output == 0 || output == 3
                                ? Add(llr_of(llrs, 0), llr_of(llrs, 1))
                                : Sub(llr_of(llrs, 0), llr_of(llrs, 1));
        d_straight = Sub(sum, lift);
        d_crossed = Sub(Sub(Zero(metric_tag()), lift), sum);
        if (output < 2)
            std::swap(d_straight, d_crossed);
    }

    //! It is log_sum() less a constant. The two branches into a state have opposite
    //! metrics, so both states share the mean, and the branches carry the lift.
    HWY_INLINE void pass(metrics x, metrics y, uint16_t* to, int first, int second) const
    {
        const metrics mean = AverageRound(x, y);
        set_state(to, first, Max(Max(Add(x, d_straight), mean), Add(y, d_crossed)));
        set_state(to, second, Max(Max(Add(x, d_crossed), mean), Add(y, d_straight)));
    }

private:
    metrics d_straight;
    metrics d_crossed;
};

HWY_NOINLINE void step_forward(const int16_t* llrs,
                               const uint16_t* HWY_RESTRICT before,
                               uint16_t* HWY_RESTRICT after)
{
    const butterfly branches[] = { { llrs, 0 }, { llrs, 1 }, { llrs, 2 }, { llrs, 3 } };
#pragma GCC unroll 32
    for (int j = 0; j < trellis::butterflies; ++j)
        branches[trellis::output_of(j)].pass(of_state(before, j),
                                             of_state(before, j + trellis::butterflies),
                                             after,
                                             2 * j,
                                             2 * j + 1);
}

//! The paths through a step's branches, by what those send and by their input, without
//! the branches' own metrics.
using path_sums = metrics[4][2];

//! With `joins`, it also sums the paths from the forward metrics before the step. Of the
//! branches that send the same, from the same half of the states, only the best counts.
template <bool joins>
HWY_NOINLINE void step_backward(const int16_t* llrs,
                                const uint16_t* HWY_RESTRICT after,
                                uint16_t* HWY_RESTRICT before,
                                const uint16_t* HWY_RESTRICT forward,
                                path_sums& sums)
{
#pragma GCC unroll 4
    for (int output = 0; output < 4; ++output) {
        const butterfly branches(llrs, output);
        metrics best[2][2]; // straight or crossed, and the input
#pragma GCC unroll 8
        for (int i = 0; i < trellis::butterflies / 4; ++i) {
            const int j = bcjr::butterflies_sending[output][i];
            const metrics to[] = { of_state(after, 2 * j), of_state(after, 2 * j + 1) };
            branches.pass(to[0], to[1], before, j, j + trellis::butterflies);
#pragma GCC unroll 4
            for (int branch = 0; joins && branch < 4; ++branch) {
                const int half = branch / 2;
                const int input = branch % 2;
                const metrics path =
                    Add(of_state(forward, j + half * trellis::butterflies), to[input]);
                metrics& kept = best[half ^ input][input];
                kept = i == 0 ? path : Max(kept, path);
            }
        }
#pragma GCC unroll 4
        for (int branch = 0; joins && branch < 4; ++branch) {
            const int is_crossed = branch / 2;
            metrics& sum = sums[is_crossed != 0 ? 3 - output : output][branch % 2];
            const metrics paths = best[is_crossed][branch % 2];
            sum = output < 2 ? paths : log_sum(sum, paths);
        }
    }
}

//! Writes a step's extrinsic LLRs. The result's top bit is the step's likelier input.
HWY_INLINE metrics conclude(const int16_t* llrs,
                            const path_sums& sums,
                            int16_t* extrinsic)
{
    const metrics own[] = { llr_of(llrs, 0), llr_of(llrs, 1) };
    metrics sending[4];
    for (int output = 0; output < 4; ++output)
        sending[output] = log_sum(sums[output][0], sums[output][1]);
    for (int g = 0; g < 2; ++g) {
        const auto with_other = [&](int output) HWY_ATTR {
            return log_sum(Sub(sending[output], own[1 - g]),
                           Add(sending[output + 1 + g], own[1 - g]));
        };
        const auto llr =
            hn::ShiftRight<1>(BitCast(llr_tag(), Sub(with_other(2 - g), with_other(0))));
        StoreU(Min(Max(llr, Set(llr_tag(), -bcjr_decoder::most_llr)),
                   Set(llr_tag(), bcjr_decoder::most_llr)),
               llr_tag(),
               extrinsic + g * row);
    }
    const metrics same = Add(own[0], own[1]);
    const metrics opposite = Sub(own[0], own[1]);
    const auto best_with = [&](int input) HWY_ATTR {
        return Max(Max(Sub(sums[0][input], same), Sub(sums[1][input], opposite)),
                   Max(Add(sums[2][input], opposite), Add(sums[3][input], same)));
    };
    return BitCast(metric_tag(), Sub(best_with(0), best_with(1)));
}

HWY_INLINE void recentre(const uint16_t* from, uint16_t* to)
{
    const metrics drift = Sub(of_state(from, 0), all(bcjr::middle));
#pragma GCC unroll 16
    for (int state = 0; state < trellis::states; ++state)
        set_state(to, state, Sub(of_state(from, state), drift));
}

//! Takes the steps from `first` to `end`, from the metrics in column 0 of the window.
void run_forward(const bcjr::arrays& a, int first, int end, int edge_step)
{
    uint16_t* now = a.forward;
    for (int step = first; step < end; ++step, now += column) {
        if (step % bcjr::span == 0)
            recentre(now, now);
        if (step == edge_step)
            recentre(now, a.edges);
        step_forward(a.llrs + 2 * row * step, now, now + column);
    }
    if (end == edge_step)
        recentre(now, a.edges);
    recentre(now, now);
}

void run_backward(
    const bcjr::arrays& a, int first, int end, const uint16_t* from, uint16_t* edge)
{
    HWY_ALIGN uint16_t columns[2][column];
    uint16_t* after = columns[0];
    uint16_t* before = columns[1];
    recentre(from, after);
    path_sums sums;
    metrics inputs = Zero(metric_tag());
    for (int step = end + bcjr::run_up - 1; step >= first; --step) {
        const int16_t* const llrs = a.llrs + 2 * row * step;
        if (step >= end) {
            step_backward<false>(llrs, after, before, nullptr, sums);
        } else {
            step_backward<true>(
                llrs, after, before, a.forward + (step - first) * column, sums);
            const metrics vote = conclude(llrs, sums, a.extrinsic + 2 * row * step);
            inputs = Or(hn::ShiftRight<1>(inputs), And(vote, all(1 << 15)));
            StoreU(inputs, metric_tag(), a.inputs + step / bcjr::span * row);
        }
        std::swap(before, after);
        if (step % bcjr::span == 0)
            recentre(after, after);
        if (step == first + bcjr::run_up)
            recentre(after, edge);
    }
}

void run_bcjr(const bcjr::arrays& whole, const bcjr::layout& cuts)
{
    for (int lane = 0; lane < row; lane += hn::MaxLanes(metric_tag())) {
        const bcjr::arrays a{ whole.llrs + lane,
                              whole.extrinsic + lane,
                              whole.inputs + lane,
                              whole.forward + lane,
                              whole.edges + lane };
        const int edge_step = cuts.length - bcjr::run_up;
        recentre(a.edges, a.forward);
        run_forward(a, -bcjr::run_up, 0, edge_step);
        for (int w = 0, taken = bcjr::run_up; w < cuts.windows; ++w) {
            const int first = cuts.window_start(w);
            const int end = cuts.window_start(w + 1);
            recentre(a.forward + taken * column, a.forward);
            run_forward(a, first, end, edge_step);
            // The first window's edge is for the last window of the stretch before.
            run_backward(a,
                         first,
                         end,
                         a.edges + (w + 1) * column,
                         a.edges + (w == 0 ? cuts.windows + 1 : w) * column);
            taken = end - first;
        }
    }
}

} // namespace gr::gpsk::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::gpsk {
namespace {

//! Gives each stretch the values of the one `shift` after it, or `outside` if there is
//! none. The two arrays may be one.
template <typename Value>
void take_from_neighbours(
    const Value* from, int row_count, int shift, int outside, Value* to)
{
    const ptrdiff_t count = row_count * bcjr::row;
    if (shift > 0)
        std::copy(from + 1, from + count, to);
    else
        std::copy_backward(from, from + count - 1, to + count);
    for (ptrdiff_t i = shift > 0 ? bcjr::row - 1 : 0; i < count; i += bcjr::row)
        to[i] = static_cast<Value>(outside);
}

} // namespace

HWY_EXPORT(run_bcjr);

int16_t* bcjr_decoder::llrs() { return &d_llrs[2 * bcjr::run_up * bcjr::row]; }

// Steps that surely send zeros come before and after the trellis, and hold it in state 0.
void bcjr_decoder::start(int steps)
{
    d_length = std::max<int>(bcjr::run_up,
                             divide_up(steps, stretches * bcjr::span) * bcjr::span);
    d_llrs.assign(2 * (d_length + 2 * bcjr::run_up) * bcjr::row, 0);
    for (int stretch = steps / d_length; stretch < stretches; ++stretch)
        for (int r = 2 * std::max(steps - stretch * d_length, 0); r < 2 * d_length; ++r)
            llrs()[r * bcjr::row + stretch] = -most_llr;
    d_edges.assign((bcjr::layout(d_length).windows + 2) * bcjr::column, bcjr::middle);
    room_for(2 * d_length * bcjr::row, d_extrinsic);
    room_for(d_length / bcjr::span * bcjr::row, d_inputs);
    room_for((std::min(d_length, bcjr::longest_window) + 1) * bcjr::column, d_forward);
}

void bcjr_decoder::decode(int byte_count, uint8_t* data)
{
    const int shared = 2 * bcjr::run_up; // rows of LLRs
    int16_t* const end = llrs() + 2 * d_length * bcjr::row;
    take_from_neighbours(end - shared * bcjr::row, shared, -1, -most_llr, d_llrs.data());
    take_from_neighbours(llrs(), shared, 1, -most_llr, end);

    const bcjr::layout cuts(d_length);
    uint16_t* const edges = d_edges.data();
    HWY_DYNAMIC_DISPATCH(run_bcjr)
    ({ llrs(), d_extrinsic.data(), d_inputs.data(), d_forward.data(), edges }, cuts);
    take_from_neighbours(edges, trellis::states, -1, bcjr::middle, edges);
    uint16_t* const last = edges + cuts.windows * bcjr::column;
    take_from_neighbours(last + bcjr::column, trellis::states, 1, bcjr::middle, last);

    for (int stretch = 0, i = 0; i < byte_count; ++stretch)
        for (int byte = 0; byte < d_length / 8 && i < byte_count; ++byte, ++i)
            data[i] = d_inputs[byte / 2 * bcjr::row + stretch] >> (byte % 2 == 0 ? 8 : 0);
}

} // namespace gr::gpsk
#endif
