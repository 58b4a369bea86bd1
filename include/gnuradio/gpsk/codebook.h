// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/gpsk/api.h>

#include <complex>
#include <memory>
#include <string>
#include <vector>

namespace gr::gpsk {

/*!
 * \brief A code given as a list of unitary matrices, for the simulator.
 *
 * It has 2 to 65,536 distinct matrices of T x T entries, with T from 1 to 8. Rows are
 * time slots and columns are antennas. Each must be unitary to 1e-3, and is then moved to
 * the nearest unitary matrix. Decoding is an exhaustive search with the decoder's metric.
 * If the size is 2^b, a codeword stands for the bits of its index.
 */
class GPSK_API codebook
{
public:
    using sptr = std::shared_ptr<codebook>;

    //! `entries` holds the matrices one after another, each row by row.
    static sptr make(std::vector<std::complex<double>> entries,
                     int block_length,
                     std::string name = "codebook");

    //! What tables and plots call it.
    const std::string& name() const { return d_name; }
    //! The number of codewords.
    int size() const;
    //! T: the time slots in a codeword, and the most transmit antennas.
    int block_length() const { return d_block_length; }
    //! log2(size) / T, in bits per slot.
    double rate() const;
    //! The unitary matrix of a codeword, row by row.
    std::vector<std::complex<double>> matrix(int index) const;
    //! All the matrices, one after another.
    const std::vector<std::complex<double>>& entries() const { return d_entries; }

    codebook(std::vector<std::complex<double>> entries,
             int block_length,
             std::string name);

private:
    std::vector<std::complex<double>> d_entries;
    int d_block_length;
    std::string d_name;
};

} // namespace gr::gpsk
