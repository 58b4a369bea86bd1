// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/numbers.h"

#include <array>
#include <complex>
#include <cstdint>
#include <vector>

namespace gr::gpsk {

//! The encoder and the linear detector of a qam_codebook, whose header has the labels.
class alamouti_qam
{
public:
    static constexpr int slots = 2;

    //! One antenna sends the first column alone, at twice the power. 0 means two.
    alamouti_qam(int order, int tx_antennas);

    int tx_antennas() const { return d_antennas; }
    int bits() const { return 4 * d_level_bits; }
    //! What every matrix is multiplied by, sqrt(2 / tx_antennas).
    double scale() const { return d_scale; }

    std::array<std::complex<double>, 4> matrix(int index) const;

    //! Writes `count` codewords to out[antenna], from sample `offset` on.
    void encode(const int32_t* indices, int count, sample* const* out, int offset) const;

    /*!
     * Decodes `count` codewords of in[antenna], from sample `offset` on. `gains` has the
     * gains of each of those samples, in the fader's order.
     *
     * It solves for z1 and z2 by least squares, with each slot's own gains, and rounds.
     * While the gains hold, the two columns are orthogonal and this is exact ML. When
     * they move it is zero forcing, which has no error floor as Alamouti's combiner
     * would.
     */
    void decode(const sample* const* in,
                int offset,
                const sample* gains,
                int rx_antennas,
                int count,
                int32_t* indices) const;

private:
    int nearest_label(double amplitude) const;

    int d_antennas;
    double d_scale;
    int d_level_bits;
    double d_spacing;
    std::vector<double> d_amplitudes; // by label
};

} // namespace gr::gpsk
