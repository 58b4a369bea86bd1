// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/planes.h"

#include <vector>

namespace gr::gpsk {

//! Kronecker's model, as 3GPP has it: antennas i and j of n at one end correlate by
//! a^(((i - j) / (n - 1))^2), and two links by the product for both ends.
class antenna_correlation
{
public:
    //! Each a is from 0 to 1.
    antenna_correlation(int tx_antennas,
                        int rx_antennas,
                        double tx_correlation,
                        double rx_correlation);

    bool is_independent() const { return d_tx.root.empty() && d_rx.root.empty(); }

    //! Mixes up to tile_size columns of independent gains in place. The link from antenna
    //! m to antenna n is item m * rx_antennas + n.
    void apply(rows gains, int count);

private:
    struct array_end {
        int antennas;
        //! The columns of a matrix C with C C^T the correlations; none if that is I.
        std::vector<std::vector<float>> root;
    };
    static array_end end_of(int antennas, double correlation);
    //! Mixes the rows that lie `step` apart, from the first on.
    void mix(const array_end& end, rows first, int step, int count);

    array_end d_tx;
    array_end d_rx;
    planes d_independent;
};

} // namespace gr::gpsk
