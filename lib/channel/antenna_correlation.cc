// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/antenna_correlation.h"

#include "channel/gain_process.h"
#include "channel/mixing.h"
#include "support/check.h"

#include <algorithm>
#include <cmath>

namespace gr::gpsk {

antenna_correlation::antenna_correlation(int tx_antennas,
                                         int rx_antennas,
                                         double tx_correlation,
                                         double rx_correlation)
    : d_tx(end_of(tx_antennas, in_range("tx_correlation", tx_correlation, 0.0, 1.0))),
      d_rx(end_of(rx_antennas, in_range("rx_correlation", rx_correlation, 0.0, 1.0))),
      d_independent(is_independent() ? 0 : std::max(tx_antennas, rx_antennas), tile_size)
{
}

// Cholesky's method with pivoting, since close antennas make the matrix all but singular.
antenna_correlation::array_end antenna_correlation::end_of(int antennas,
                                                           double correlation)
{
    array_end end{ antennas, {} };
    if (antennas == 1 || correlation == 0)
        return end;
    std::vector<std::vector<double>> rest(antennas, std::vector<double>(antennas));
    for (int i = 0; i < antennas; ++i)
        for (int j = 0; j < antennas; ++j)
            rest[i][j] = std::pow(correlation, std::pow((i - j) / (antennas - 1.0), 2));
    for (;;) {
        int pivot = 0;
        for (int i = 1; i < antennas; ++i)
            pivot = rest[i][i] > rest[pivot][pivot] ? i : pivot;
        if (rest[pivot][pivot] < 1e-12) // what is left is lost in a float
            return end;
        std::vector<double> column = rest[pivot];
        for (double& entry : column)
            entry /= std::sqrt(rest[pivot][pivot]);
        for (int i = 0; i < antennas; ++i)
            for (int j = 0; j < antennas; ++j)
                rest[i][j] -= column[i] * column[j];
        end.root.emplace_back(column.begin(), column.end());
    }
}

void antenna_correlation::mix(const array_end& end, rows first, int step, int count)
{
    const int rank = static_cast<int>(end.root.size());
    for (int k = 0; k < rank; ++k)
        std::copy_n(first[k * step], count, d_independent.row(k));
    float weights[max_rx_antennas];
    for (int i = 0; i < end.antennas && rank > 0; ++i) {
        for (int k = 0; k < rank; ++k)
            weights[k] = end.root[k][i];
        weigh_rows(rows_of(d_independent), weights, rank, count, first[i * step]);
    }
}

void antenna_correlation::apply(rows gains, int count)
{
    const int tx_step = 2 * d_rx.antennas;
    for (int r = 0; r < tx_step; ++r)
        mix(d_tx, gains.from(r), tx_step, count);
    for (int m = 0; m < d_tx.antennas; ++m)
        for (int part = 0; part < 2; ++part)
            mix(d_rx, gains.from(m * tx_step + part), 2, count);
}

} // namespace gr::gpsk
