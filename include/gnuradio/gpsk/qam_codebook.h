// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/gpsk/api.h>

#include <complex>
#include <memory>
#include <string>
#include <vector>

namespace gr::gpsk {

/*!
 * \brief Alamouti's code with square QAM: a coherent baseline for the simulator.
 *
 * order is 4, 16, 64, 256 or 1024. A codeword has the rows (z1, z2) and (-z2*, z1*), and
 * a slot's mean power is 1. It stands for the bits of its index, which are the Gray codes
 * of the levels of Re z1, Im z1, Re z2 and Im z2, most significant first.
 *
 * The matrices are not unitary, so there is no differential form: a simulator needs
 * coherent or a pilot_interval. Detection is linear, with no search. It is exact ML when
 * the receiver is told the gains and they hold for the codeword, but for a common phase.
 */
class GPSK_API qam_codebook
{
public:
    using sptr = std::shared_ptr<qam_codebook>;

    static sptr make(int order);

    //! "qam:" and the order.
    std::string name() const;
    //! The points of the QAM constellation.
    int order() const { return d_order; }
    //! The number of codewords: the order squared.
    int size() const { return d_order * d_order; }
    //! The time slots in a codeword, and the most transmit antennas: 2.
    int block_length() const { return 2; }
    //! log2(order), in bits per slot. The simulator's rate() also counts the pilots.
    double rate() const;
    //! The matrix of a codeword, row by row.
    std::vector<std::complex<double>> matrix(int index) const;

    explicit qam_codebook(int order);

private:
    int d_order;
};

} // namespace gr::gpsk
