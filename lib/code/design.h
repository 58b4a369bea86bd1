// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <complex>
#include <vector>

namespace gr::gpsk {

//! An orthogonal design, which turns a unit vector z into a unitary matrix S(z).
//! Its value is the block length T.
enum class design { alamouti = 2, real4 = 4, real8 = 8 };

constexpr int block_length_of(design d) { return static_cast<int>(d); }
constexpr int coordinates_of(design d) { return d == design::real8 ? 4 : 2; }
//! Shortest first, and a design's place among them.
constexpr design all_designs[] = { design::alamouti, design::real4, design::real8 };
constexpr int number_of(design d) { return block_length_of(d) / 4; }
constexpr int max_block_length = 8;
constexpr int max_coordinates = 4;

// The paper's real designs. An entry of +-j stands for +-s_j, where
// s = (Re z1, Im z1, Re z2, Im z2, ...).
// clang-format off
constexpr int real4_entries[4][4] = {
    {  1,  2,  3,  4 },
    { -2,  1, -4,  3 },
    { -3,  4,  1, -2 },
    { -4, -3,  2,  1 },
};
constexpr int real8_entries[8][8] = {
    {  1,  2,  3,  4,  5,  6,  7,  8 },
    { -2,  1,  4, -3,  6, -5, -8,  7 },
    { -3, -4,  1,  2,  7,  8, -5, -6 },
    { -4,  3, -2,  1,  8, -7,  6, -5 },
    { -5, -6, -7, -8,  1,  2,  3,  4 },
    { -6,  5, -8,  7, -2,  1, -4,  3 },
    { -7,  8,  5, -6, -3,  4,  1, -2 },
    { -8, -7,  6,  5, -4, -3,  2,  1 },
};
// clang-format on

//! An entry of a real design: s[index], negated or not.
struct design_entry {
    int index;
    bool negated;
};

constexpr design_entry real_entry(int block_length, int slot, int antenna)
{
    const int j =
        block_length == 4 ? real4_entries[slot][antenna] : real8_entries[slot][antenna];
    return { (j < 0 ? -j : j) - 1, j < 0 };
}

//! S(z), row by row.
std::vector<std::complex<double>> matrix_of(design d, const std::complex<double>* z);

} // namespace gr::gpsk
