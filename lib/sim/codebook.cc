// SPDX-License-Identifier: GPL-3.0-or-later
#include "sim/small_matrix.h"
#include "support/check.h"
#include <gnuradio/gpsk/codebook.h>

#include <algorithm>
#include <cmath>
#include <complex>
#include <map>
#include <memory>
#include <string>
#include <utility>
#include <vector>

namespace gr::gpsk {
namespace {

constexpr int max_codebook_size = 1 << 16;
constexpr double unitary_tolerance = 1e-3; // admits entries typed to three decimals

//! Newton's iteration for the polar factor, S <- S - S (S^H S - I) / 2.
void make_unitary(std::complex<double>* entries, int size, int index)
{
    small_matrix s(size, entries);
    for (int step = 0; step < 3; ++step) { // each squares the error
        small_matrix excess = s.gram();
        excess -= small_matrix(size, 1.0);
        for (auto& entry : excess) {
            if (!(std::abs(entry) <= unitary_tolerance))
                refuse("matrix {} is not unitary: S^H S differs from I by {:.3g}, and {} "
                       "is allowed",
                       index,
                       std::abs(entry),
                       unitary_tolerance);
            entry /= 2;
        }
        s -= s * excess;
    }
    std::copy(s.begin(), s.end(), entries);
}

void check_distinct(const codebook& c)
{
    std::map<std::vector<int>, int> seen;
    for (int index = 0; index < c.size(); ++index) {
        std::vector<int> rounded;
        for (const std::complex<double> entry : c.matrix(index))
            for (const double part : { entry.real(), entry.imag() })
                rounded.push_back(static_cast<int>(std::lround(part * 1e6)));
        const auto [earlier, is_new] = seen.try_emplace(std::move(rounded), index);
        if (!is_new)
            refuse("matrices {} and {} are the same, so no receiver can tell them apart",
                   earlier->second,
                   index);
    }
}

} // namespace

codebook::sptr codebook::make(std::vector<std::complex<double>> entries,
                              int block_length,
                              std::string name)
{
    return std::make_shared<codebook>(std::move(entries), block_length, std::move(name));
}

codebook::codebook(std::vector<std::complex<double>> entries,
                   int block_length,
                   std::string name)
    : d_entries(std::move(entries)),
      d_block_length(
          in_range("the size of the matrices", block_length, 1, max_block_length)),
      d_name(std::move(name))
{
    const size_t step = block_length * block_length;
    if (d_entries.size() % step != 0)
        refuse("{0} entries are no whole number of {1}x{1} matrices",
               d_entries.size(),
               block_length);
    in_range<size_t>(
        "the number of matrices", d_entries.size() / step, 2, max_codebook_size);
    for (int index = 0; index < size(); ++index)
        make_unitary(&d_entries[index * step], block_length, index);
    check_distinct(*this);
}

int codebook::size() const
{
    return static_cast<int>(d_entries.size()) / (d_block_length * d_block_length);
}

double codebook::rate() const { return std::log2(size()) / d_block_length; }

std::vector<std::complex<double>> codebook::matrix(int index) const
{
    const int step = d_block_length * d_block_length;
    const auto first = d_entries.begin() + in_range("index", index, 0, size() - 1) * step;
    return { first, first + step };
}

} // namespace gr::gpsk
