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

void transpose(const_rows from, int row_count, int columns, rows to)
{
#if HWY_TARGET != HWY_SCALAR
    // By squares of four. The last may overlap the one before it.
    if (row_count >= 4 && columns >= 4) {
        const hn::FixedTag<float, 4> tag;
        for (int next_row = 0; next_row < row_count; next_row += 4)
            for (int next = 0; next < columns; next += 4) {
                const int r = std::min(next_row, row_count - 4);
                const int i = std::min(next, columns - 4);
                hn::Vec<decltype(tag)> woven[2][2];
                for (int k = 0; k < 2; ++k) {
                    const auto upper = LoadU(tag, from[r + k] + i);
                    const auto lower = LoadU(tag, from[r + k + 2] + i);
                    woven[0][k] = InterleaveLower(tag, upper, lower);
                    woven[1][k] = InterleaveUpper(tag, upper, lower);
                }
                for (int half = 0; half < 2; ++half) {
                    const auto& [even, odd] = woven[half];
                    StoreU(InterleaveLower(tag, even, odd), tag, to[i + 2 * half] + r);
                    StoreU(
                        InterleaveUpper(tag, even, odd), tag, to[i + 2 * half + 1] + r);
                }
            }
        return;
    }
#endif
    for (int r = 0; r < row_count; ++r)
        for (int column = 0; column < columns; ++column)
            to[column][r] = from[r][column];
}

} // namespace gr::gpsk::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::gpsk {

HWY_EXPORT(split_blocks);
HWY_EXPORT(transpose);

void transpose(const_rows from, int row_count, int columns, rows to)
{
    HWY_DYNAMIC_DISPATCH(transpose)(from, row_count, columns, to);
}

void split_blocks(const sample* stream, int block_length, int count, rows blocks)
{
    HWY_DYNAMIC_DISPATCH(split_blocks)(stream, block_length, count, blocks);
}

} // namespace gr::gpsk
#endif
