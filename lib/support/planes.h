// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/numbers.h"

#include <volk/volk_alloc.hh>

namespace gr::gpsk {

//! The floats in the widest vector that a kernel uses.
constexpr int max_lanes = 16;

/*!
 * Aligned rows of floats. Kernels work along rows, one item in each lane, and always on
 * whole vectors: each row has a margin on both sides, so that no kernel has a tail.
 * Complex item k takes rows 2k (real) and 2k + 1 (imaginary).
 */
class planes
{
public:
    planes(int rows, int columns)
        : d_stride((divide_up(columns, max_lanes) + 1) * max_lanes),
          d_data(max_lanes + rows * d_stride)
    {
    }

    float* row(int r) { return d_data.data() + max_lanes + r * d_stride; }
    const float* row(int r) const { return d_data.data() + max_lanes + r * d_stride; }
    ptrdiff_t stride() const { return d_stride; }

private:
    ptrdiff_t d_stride;
    volk::vector<float> d_data;
};

//! Rows of some planes, from a given row and column on.
template <typename Float>
struct basic_rows {
    Float* first;
    ptrdiff_t stride;

    Float* operator[](int r) const { return first + r * stride; }
    basic_rows from(int r, int column = 0) const
    {
        return { (*this)[r] + column, stride };
    }
    operator basic_rows<const float>() const { return { first, stride }; }
};
using rows = basic_rows<float>;
using const_rows = basic_rows<const float>;

inline rows rows_of(planes& p) { return { p.row(0), p.stride() }; }
inline const_rows rows_of(const planes& p) { return { p.row(0), p.stride() }; }

} // namespace gr::gpsk
