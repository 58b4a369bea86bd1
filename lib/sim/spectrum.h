// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// How a code's pairs of codewords are spread over distances, for union bounds.

#include <gnuradio/gpsk/codebook.h>
#include <gnuradio/gpsk/constellation.h>
#include <vector>

namespace gr::gpsk {

//! Pairs whose squared distances agree to 1 part in 4,096, and the mean of those.
struct distance_class {
    double neighbours = 0; // of the average codeword
    double squared = 0;
};

std::vector<distance_class> spectrum_of(const constellation& c);

/*!
 * Pairs of matrices whose differences D have nearly the same singular values. Those count
 * only through det(I + x D^H D), whose coefficients of x, x^2, ... are kept.
 */
struct difference_class {
    double neighbours = 0;
    std::vector<double> coefficients;
};

std::vector<difference_class> spectrum_of(const codebook& c);

} // namespace gr::gpsk
