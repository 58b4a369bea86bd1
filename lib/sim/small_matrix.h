// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "code/design.h"

#include <algorithm>
#include <array>
#include <complex>
#include <functional>

namespace gr::gpsk {

//! A square complex matrix of up to 8 x 8 entries, which needs no allocation.
class small_matrix
{
public:
    using entry = std::complex<double>;

    //! A multiple of the identity.
    small_matrix(int size, double diagonal) : d_size(size)
    {

        for (int i = 0; i < size; ++i)
            (*this)(i, i) = diagonal;
    }
    small_matrix(int size, const entry* entries) : d_size(size)
    {
        std::copy_n(entries, size * size, begin());
    }

    entry* begin() { return d_entries.data(); }
    const entry* begin() const { return d_entries.data(); }
    entry* end() { return begin() + d_size * d_size; }
    entry& operator()(int r, int c) { return begin()[r * d_size + c]; }
    entry operator()(int r, int c) const { return begin()[r * d_size + c]; }

    small_matrix operator*(const small_matrix& b) const
    {
        small_matrix product(d_size, 0.0);
        for (int r = 0; r < d_size; ++r)
            for (int k = 0; k < d_size; ++k)
                for (int c = 0; c < d_size; ++c)
                    product(r, c) += (*this)(r, k) * b(k, c);
        return product;
    }

    small_matrix& operator-=(const small_matrix& b)
    {
        std::transform(begin(), end(), b.begin(), begin(), std::minus<>());
        return *this;
    }

    //! A^H A
    small_matrix gram() const
    {
        small_matrix adjoint(d_size, 0.0);
        for (int r = 0; r < d_size; ++r)
            for (int c = 0; c < d_size; ++c)
                adjoint(c, r) = std::conj((*this)(r, c));
        return adjoint * *this;
    }

    double real_trace() const
    {
        double sum = 0;
        for (int i = 0; i < d_size; ++i)
            sum += (*this)(i, i).real();
        return sum;
    }

private:
    int d_size;
    std::array<entry, max_block_length * max_block_length> d_entries;
};

} // namespace gr::gpsk
