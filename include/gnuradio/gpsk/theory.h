// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// Error probabilities in Rayleigh fading, with all T transmit antennas in use.

#include <gnuradio/gpsk/codebook.h>
#include <gnuradio/gpsk/constellation.h>
#include <vector>

namespace gr::gpsk {

//! The exact probability of preferring a point at this distance to the one that was sent.
//! The diversity is T times the receive antennas.
GPSK_API double
pairwise_error(double distance, int diversity, double snr_db, bool coherent = false);

//! The paper's upper bound on pairwise_error().
GPSK_API double
pairwise_bound(double distance, int diversity, double snr_db, bool coherent = false);

/*!
 * An upper bound on the block error rate at each SNR: the sum of the pairwise errors to
 * all other codewords, averaged over the code. It can exceed 1. Unless `exact`, it sums
 * the paper's bound instead. A code with too many pairs to sum in seconds is refused.
 */
GPSK_API std::vector<double> union_bound(const constellation& code,
                                         const std::vector<double>& snr_db,
                                         int rx_antennas = 1,
                                         bool coherent = false,
                                         bool exact = true);

GPSK_API std::vector<double> union_bound(const codebook& code,
                                         const std::vector<double>& snr_db,
                                         int rx_antennas = 1,
                                         bool coherent = false,
                                         bool exact = true);

} // namespace gr::gpsk
