// SPDX-License-Identifier: GPL-3.0-or-later
#include "code/design.h"

namespace gr::gpsk {

std::vector<std::complex<double>> matrix_of(design d, const std::complex<double>* z)
{
    if (d == design::alamouti)
        return { z[0], z[1], -std::conj(z[1]), std::conj(z[0]) };

    const int block_length = block_length_of(d);
    const auto* s = reinterpret_cast<const double*>(z);
    std::vector<std::complex<double>> matrix;
    for (int slot = 0; slot < block_length; ++slot)
        for (int antenna = 0; antenna < block_length; ++antenna) {
            const auto [index, negated] = real_entry(block_length, slot, antenna);
            matrix.emplace_back(negated ? -s[index] : s[index]);
        }
    return matrix;
}

} // namespace gr::gpsk
