// SPDX-License-Identifier: GPL-3.0-or-later
#include "support/split.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "support/split.cc"
#include <hwy/foreach_target.h>

#include "support/vectors-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::gpsk::HWY_NAMESPACE {

//! Splits as many whole vectors of blocks as there are, and returns how many blocks.
template <int width> // floats in a block
HWY_INLINE int split_vectors(const float* stream, int count, rows blocks)
{
    int i = 0;
#if HWY_TARGET != HWY_SCALAR
    for (; i + lanes <= count; i += lanes) {
        floats v[width];
        for (int r = 0; r < width; ++r)
            v[r] = load(stream + i * width + r * lanes);
            // Parting even from odd elements log2(width) times is a transpose.
#pragma GCC unroll 4
        for (int parted = 1; parted < width; parted *= 2) {
            floats next[width];
            for (int r = 0; r < width / 2; ++r) {
                next[r] = ConcatEven(float_tag(), v[2 * r + 1], v[2 * r]);
                next[r + width / 2] = ConcatOdd(float_tag(), v[2 * r + 1], v[2 * r]);
            }
            for (int r = 0; r < width; ++r)
                v[r] = next[r];
        }
        for (int r = 0; r < width; ++r)
            store(v[r], blocks[r] + i);
    }
#else
    (void)stream, (void)count, (void)blocks;
#endif
    return i;
}

void split_blocks(const sample* stream, int block_length, int count, rows blocks)
{
    const auto* values = reinterpret_cast<const float*>(stream);
    const int width = 2 * block_length;
    int i = width == 2    ? split_vectors<2>(values, count, blocks)
            : width == 4  ? split_vectors<4>(values, count, blocks)
            : width == 8  ? split_vectors<8>(values, count, blocks)
            : width == 16 ? split_vectors<16>(values, count, blocks)
                          : 0;
    for (; i < count; ++i)
        for (int r = 0; r < width; ++r)
            blocks[r][i] = values[i * width + r];
}

} // namespace gr::gpsk::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::gpsk {

HWY_EXPORT(split_blocks);

void split_blocks(const sample* stream, int block_length, int count, rows blocks)
{
    HWY_DYNAMIC_DISPATCH(split_blocks)(stream, block_length, count, blocks);
}

} // namespace gr::gpsk
#endif
