// SPDX-License-Identifier: GPL-3.0-or-later
#include "erasure/reed_solomon.h"

#include "support/check.h"

#include <isa-l/erasure_code.h>

#include <cstdint>
#include <vector>

namespace gr::gpsk::erasure {
namespace {

constexpr size_t table_bytes = 32; // that ISA-L expands a coefficient to

uint8_t coefficient(int repair_index, int data_index)
{
    return gf_inv(static_cast<uint8_t>(repair_index ^ data_index));
}

//! out = matrix x in. The copies are for ISA-L, which takes nothing as const.
void multiply(std::vector<uint8_t> matrix,
              std::vector<uint8_t*> in,
              std::vector<uint8_t*> out,
              int length)
{
    if (out.empty() || length == 0)
        return;
    const int columns = static_cast<int>(in.size()), rows = static_cast<int>(out.size());
    std::vector<uint8_t> tables(table_bytes * matrix.size());
    ec_init_tables(columns, rows, matrix.data(), tables.data());
    ec_encode_data(length, columns, rows, tables.data(), in.data(), out.data());
}

int checked_data_rows(size_t count)
{
    return static_cast<int>(in_range<size_t>("the data rows", count, 1, most_rows - 1));
}

} // namespace

void make_repair(const std::vector<uint8_t*>& data,
                 int first,
                 const std::vector<uint8_t*>& repair,
                 int length)
{
    const int k = checked_data_rows(data.size()), count = static_cast<int>(repair.size());
    in_range("the first repair index", first, k, most_rows - count);
    std::vector<uint8_t> matrix;
    for (int i = first; i < first + count; ++i)
        for (int j = 0; j < k; ++j)
            matrix.push_back(coefficient(i, j));
    multiply(matrix, data, repair, length);
}

void restore(const std::vector<uint8_t*>& rows,
             const std::vector<int>& indices,
             int length)
{
    const int k = checked_data_rows(rows.size());
    std::vector<int> gaps;
    for (int j = 0; j < k; ++j)
        if (indices.at(j) != j) {
            in_range("a repair index", indices[j], k, most_rows - 1);
            gaps.push_back(j);
        }

    // Taking the known data out of each repair row leaves a system as small as the loss.
    std::vector<uint8_t> removal, system, scratch(gaps.size() * length);
    std::vector<uint8_t*> remainders, missing;
    for (const int gap : gaps) {
        for (int j = 0; j < k; ++j)
            removal.push_back(indices[j] == j ? coefficient(indices[gap], j) : j == gap);
        for (const int j : gaps)
            system.push_back(coefficient(indices[gap], j));
        remainders.push_back(scratch.data() + missing.size() * length);
        missing.push_back(rows[gap]);
    }
    std::vector<uint8_t> inverse(system.size());
    if (!gaps.empty() &&
        gf_invert_matrix(system.data(), inverse.data(), static_cast<int>(gaps.size())))
        refuse("a repair row is given twice");
    multiply(removal, rows, remainders, length);
    multiply(inverse, remainders, missing, length);
}

} // namespace gr::gpsk::erasure
