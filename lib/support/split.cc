// SPDX-License-Identifier: GPL-3.0-or-later
#include "support/split.h"

#include <algorithm>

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

void interleave_rows(const_rows from, int row_count, int count, float* out)
{
    int i = 0;
#if HWY_TARGET != HWY_SCALAR
    // By squares of four. The last may overlap the one before it.
    const hn::FixedTag<float, 4> tag;
    for (; row_count >= 4 && i + 4 <= count; i += 4)
        for (int next = 0; next < row_count; next += 4) {
            const int r = std::min(next, row_count - 4);
            const auto row = [&](int k) HWY_ATTR { return LoadU(tag, from[r + k] + i); };
            for (int half = 0; half < 2; ++half) {
                const auto weave = [&](int k) HWY_ATTR {
                    return half == 0 ? InterleaveLower(tag, row(k), row(k + 2))
                                     : InterleaveUpper(tag, row(k), row(k + 2));
                };
                const auto even = weave(0);
                const auto odd = weave(1);
                float* const to = out + (i + 2 * half) * row_count + r;
                StoreU(InterleaveLower(tag, even, odd), tag, to);
                StoreU(InterleaveUpper(tag, even, odd), tag, to + row_count);
            }
        }
#endif
    for (int r = 0; r < row_count; ++r)
        for (int column = i; column < count; ++column)
            out[column * row_count + r] = from[r][column];
}

} // namespace gr::gpsk::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::gpsk {

HWY_EXPORT(split_blocks);
HWY_EXPORT(interleave_rows);

void interleave_rows(const_rows from, int row_count, int count, float* out)
{
    HWY_DYNAMIC_DISPATCH(interleave_rows)(from, row_count, count, out);
}

void split_blocks(const sample* stream, int block_length, int count, rows blocks)
{
    HWY_DYNAMIC_DISPATCH(split_blocks)(stream, block_length, count, blocks);
}

} // namespace gr::gpsk
#endif
