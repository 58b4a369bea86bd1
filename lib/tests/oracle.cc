// SPDX-License-Identifier: GPL-3.0-or-later
#include "tests/oracle.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace gr::gpsk::oracle {

matrix identity(int size)
{
    matrix result{ size, size };
    for (int i = 0; i < size; ++i)
        result(i, i) = 1;
    return result;
}

matrix codeword(const constellation& c, int index)
{
    return { c.block_length(), c.block_length(), c.matrix(index) };
}

matrix operator*(const matrix& a, const matrix& b)
{
    matrix product{ a.rows, b.columns };
    for (int r = 0; r < a.rows; ++r)
        for (int c = 0; c < b.columns; ++c)
            for (int k = 0; k < a.columns; ++k)
                product(r, c) += a(r, k) * b(k, c);
    return product;
}

matrix operator-(matrix a, const matrix& b)
{
    for (size_t i = 0; i < a.values.size(); ++i)
        a.values[i] -= b.values[i];
    return a;
}

matrix adjoint(const matrix& a)
{
    matrix result{ a.columns, a.rows };
    for (int r = 0; r < a.rows; ++r)
        for (int c = 0; c < a.columns; ++c)
            result(c, r) = std::conj(a(r, c));
    return result;
}

double norm(const matrix& a)
{
    double sum = 0;
    for (const number value : a.values)
        sum += std::norm(value);
    return std::sqrt(sum);
}

double absolute_determinant(matrix a)
{
    double product = 1;
    for (int c = 0; c < a.rows && product > 0; ++c) {
        int pivot = c;
        for (int r = c; r < a.rows; ++r)
            if (std::norm(a(r, c)) > std::norm(a(pivot, c)))
                pivot = r;
        for (int k = 0; k < a.rows; ++k)
            std::swap(a(c, k), a(pivot, k));
        product *= std::abs(a(c, c));
        for (int r = c + 1; r < a.rows && product > 0; ++r)
            for (int k = a.rows - 1; k >= c; --k)
                a(r, k) -= a(r, c) / a(c, c) * a(c, k);
    }
    return product;
}

matrix block_of(const streams& s, int block_length, int64_t block)
{
    matrix result{ block_length, s.antennas() };
    for (int slot = 0; slot < block_length; ++slot)
        for (int n = 0; n < s.antennas(); ++n)
            result(slot, n) = s[n][block * block_length + slot];
    return result;
}

metrics::metrics(const constellation& c)
{
    for (int index = 0; index < c.size(); ++index)
        d_codewords.push_back(codeword(c, index));
}

std::vector<double> metrics::operator()(const matrix& x, const matrix& y) const
{
    const matrix w = y * adjoint(x); // tr(Y^H S X) = tr((Y X^H)^H S)
    std::vector<double> result;
    result.reserve(d_codewords.size());
    for (const matrix& s : d_codewords) {
        double sum = 0;
        for (size_t i = 0; i < w.values.size(); ++i)
            sum += (std::conj(w.values[i]) * s.values[i]).real();
        result.push_back(sum);
    }
    return result;
}

streams noise(int antennas, int64_t length, double level, std::mt19937& random)
{
    std::normal_distribution<double> normal; // its own deviation may not be 0
    const double deviation = level * std::sqrt(0.5);
    streams result(antennas, length);
    for (int n = 0; n < antennas; ++n)
        std::generate_n(result[n], length, [&] {
            return sample(deviation * number{ normal(random), normal(random) });
        });
    return result;
}

std::vector<int32_t> indices(int size, int count, std::mt19937& random)
{
    std::uniform_int_distribution<int32_t> uniform(0, size - 1);
    std::vector<int32_t> result(count);
    std::generate(result.begin(), result.end(), [&] { return uniform(random); });
    return result;
}

} // namespace gr::gpsk::oracle
