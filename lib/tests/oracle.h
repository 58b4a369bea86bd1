// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// Slow, plain methods in double precision, which the fast ones are held to.

#include "support/streams.h"
#include <gnuradio/gpsk/constellation.h>

#include <complex>
#include <cstdint>
#include <random>
#include <vector>

namespace gr::gpsk::oracle {

using number = std::complex<double>;

struct matrix {
    int rows;
    int columns;
    std::vector<number> values = std::vector<number>(rows * columns);

    number& operator()(int r, int c) { return values[r * columns + c]; }
    number operator()(int r, int c) const { return values[r * columns + c]; }
};

matrix identity(int size);
matrix codeword(const constellation& c, int index);
matrix operator*(const matrix& a, const matrix& b);
matrix operator-(matrix a, const matrix& b);
matrix adjoint(const matrix& a);
double norm(const matrix& a);
double absolute_determinant(matrix a);

//! Block number `block` of some streams: a row for each slot, a column for each antenna.
matrix block_of(const streams& s, int block_length, int64_t block);

//! Re tr(Y^H S X) for each codeword S of a code. The ML decision has the greatest.
class metrics
{
public:
    explicit metrics(const constellation& c);
    std::vector<double> operator()(const matrix& x, const matrix& y) const;

private:
    std::vector<matrix> d_codewords;
};

//! Circular normal samples with the given root-mean-square value.
streams noise(int antennas, int64_t length, double level, std::mt19937& random);
std::vector<int32_t> indices(int size, int count, std::mt19937& random);

} // namespace gr::gpsk::oracle
