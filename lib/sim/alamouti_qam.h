// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/numbers.h"

#include <array>
#include <complex>
#include <cstdint>
#include <vector>

namespace gr::gpsk {

//! What the linear detector makes of one codeword.
struct qam_estimate {
    std::array<std::complex<double>, 2> symbols; //!< z1 and z2
    std::array<double, 2> variances;             //!< of their noise
};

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
     * Detects the codeword at sample `offset` of in[antenna]. `gains` has the gains of
     * its two samples, in the fader's order, and `variance` is that of their noise.
     *
     * It solves for z1 and z2 by least squares, with each slot's own gains.
     * While the gains hold, the two columns are orthogonal and nothing is lost. When
     * they move it is zero forcing, which has no error floor as Alamouti's combiner
     * would.
     */
    qam_estimate detect(const sample* const* in,
                        int offset,
                        const sample* gains,
                        int rx_antennas,
                        double variance) const;

    //! The index of the nearest codeword.
    int32_t nearest(const qam_estimate& found) const;

    //! Writes ln P(1) / P(0) for each of the bits(), the most significant first.
    void write_llrs(const qam_estimate& found, float* llrs) const;

private:
    int nearest_label(double amplitude) const;
    void write_axis_llrs(double amplitude, double variance, float* llrs) const;

    int d_antennas;
    double d_scale;
    int d_level_bits;
    double d_spacing;
    std::vector<double> d_amplitudes; // by label
};

} // namespace gr::gpsk
