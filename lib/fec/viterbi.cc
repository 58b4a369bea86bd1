// SPDX-License-Identifier: GPL-3.0-or-later
#include "fec/viterbi.h"

#include "fec/trellis.h"
#include "support/numbers.h"
#include "support/scratch.h"

#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "fec/viterbi.cc"
#include <hwy/foreach_target.h>

#include "support/vectors-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::gpsk::HWY_NAMESPACE {

using path_metrics = ints[trellis::states / lanes];

//! In each lane, the metric of its straight branch for a unit LLR of generator g.
HWY_INLINE ints branch_signs(int g)
{
    int32_t signs[lanes];
    for (int i = 0; i < lanes; ++i)
        signs[i] = (trellis::output_of(i) >> (1 - g) & 1) != 0 ? trellis::states
                                                               : -trellis::states;
    return LoadU(int_tag(), signs);
}

//! Add, compare and select. The arguments are branch_signs() times the step's LLRs.
HWY_INLINE void extend_paths(ints first, ints second, path_metrics& paths)
{
    const ints sum = Add(first, second);
    const ints difference = Sub(first, second);
    const ints branches[4] = { sum, difference, Neg(difference), Neg(sum) };
    HWY_ALIGN int32_t next[trellis::states];
#pragma GCC unroll 32
    for (int j = 0; j < trellis::butterflies; j += lanes) {
        const ints straight = branches[trellis::output_of(j)];
        const ints low = paths[j / lanes];
        const ints high = paths[(trellis::butterflies + j) / lanes];
        StoreInterleaved2(Max(Add(low, straight), Sub(high, straight)),
                          Max(Sub(low, straight), Add(high, straight)),
                          int_tag(),
                          next + 2 * j);
    }
#pragma GCC unroll 64
    for (int j = 0; j < trellis::states; j += lanes)
        paths[j / lanes] = Load(int_tag(), next + j);
}

//! The groups of six steps end with the trellis, so the first may be short.
void find_origins(const int32_t* llrs, int steps, uint8_t* origins)
{
    const hn::Rebind<uint8_t, int_tag> byte_tag;
    const ints signs[2] = { branch_signs(0), branch_signs(1) };
    const ints state_bits = Set(int_tag(), trellis::states - 1);
    path_metrics paths;
    for (int j = 0; j < trellis::states; j += lanes)
        paths[j / lanes] = IfThenZeroElse(Eq(counting_from(j), Zero(int_tag())),
                                          Set(int_tag(), -(1 << 24)));
    for (int i = 0, end = (steps - 1) % trellis::memory + 1; i < steps;
         end += trellis::memory, origins += trellis::states) {
        for (; i < end; ++i)
            extend_paths(Mul(signs[0], Set(int_tag(), llrs[2 * i])),
                         Mul(signs[1], Set(int_tag(), llrs[2 * i + 1])),
                         paths);
#pragma GCC unroll 64
        for (int j = 0; j < trellis::states; j += lanes) {
            ints& path = paths[j / lanes];
            StoreU(DemoteTo(byte_tag, And(path, state_bits)), byte_tag, origins + j);
            path = Or(AndNot(state_bits, path), counting_from(j));
        }
    }
}

} // namespace gr::gpsk::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::gpsk {

HWY_EXPORT(find_origins);

void viterbi_decoder::decode(const int32_t* llrs, int steps, uint8_t* bits)
{
    room_for(divide_up(steps, trellis::memory) * trellis::states, d_origins);
    HWY_DYNAMIC_DISPATCH(find_origins)(llrs, steps, d_origins.data());
    int state = 0;
    for (int last = steps - 1; last >= 0; last -= trellis::memory) {
        for (int age = 0; age < trellis::memory && age <= last; ++age)
            bits[last - age] = state >> age & 1;
        state = d_origins[last / trellis::memory * trellis::states + state];
    }
}

} // namespace gr::gpsk
#endif
