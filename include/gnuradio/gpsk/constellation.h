// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/gpsk/api.h>
#include <gnuradio/gpsk/layer.h>

#include <complex>
#include <cstdint>
#include <memory>
#include <string>
#include <vector>

namespace gr::gpsk {

struct code;

/*!
 * \brief A unitary space-time code from G. Han, "Generalized PSK in Space Time Coding".
 *
 * A constellation is a union of layers of points z on the unit sphere. An orthogonal
 * design turns each point into a T x T unitary matrix, whose rows are time slots and
 * whose columns are antennas. It never changes, so blocks and threads can share one.
 *
 * Specs: o:n, v1:n, v2:n, v3:n, dense:B, gray:B (2x2); v4:n, v4-strict:n, dense:B@8
 * (8x8); A@4, a 2x2 code on the real 4x4 design; A+B, the 8x8 product of two 2x2 codes.
 * shell:B is a gray code whose blocks also step from radius to radius, for packets only.
 * Letter case, spaces and the paper's spelling, V3(5), are accepted. A JSON list of
 * layers is a spec too, and so is the path of a .json file of one, unless allow_files is
 * false: pass that for a spec that comes from a stranger. A bad spec, or a code of more
 * than 2^30 codewords, is an error that names the cause.
 */
class GPSK_API constellation
{
public:
    using sptr = std::shared_ptr<constellation>;

    static sptr make(const std::string& spec, bool allow_files = true);

    /*!
     * A code of your own. Every layer has 2 rings, or every layer 4, whose squared radii
     * sum to 1, and no point comes twice. block_length is 2 or 4 for two rings, 8 for
     * four, or 0 for the least.
     */
    static sptr make(const std::vector<layer>& layers, int block_length = 0);

    //! The spec in its standard spelling, or "custom-" and a checksum of your layers.
    const std::string& name() const;
    //! A spec that gives this code again, with no file.
    const std::string& spec() const;
    //! The number of codewords.
    int size() const;
    //! T: the time slots in a codeword, and the most transmit antennas.
    int block_length() const;
    //! K: the complex coordinates of a point, 2 or 4.
    int coordinates() const;
    //! log2(size) / T, in bits per slot.
    double rate() const;
    //! Half the least distance between two points.
    double diversity_product() const;
    //! The layers. Those of a product pair each layer of A with each layer of B.
    std::vector<layer> layers() const;
    //! A shell code's radii, of unit mean square; none for any other. Its index is the
    //! step times the points, plus the point. The layers, the diversity product, point()
    //! and matrix() are those of the points.
    const std::vector<double>& shells() const;

    //! The K coordinates of a codeword.
    std::vector<std::complex<double>> point(int index) const;
    //! The unitary matrix of a codeword, row by row.
    std::vector<std::complex<double>> matrix(int index) const;

    //! The bits that a codeword stands for. The index itself unless size is 2^b.
    int label(int index) const;
    //! The inverse of label().
    int index_of_label(int label) const;
    //! The codewords in one of the mapper's groups: 1 if size is 2^b.
    int group_length() const;
    //! The bits that one of the mapper's groups carries.
    int group_bits() const;

    //! For the library's own classes; the type is not part of the interface.
    const std::shared_ptr<const code>& definition() const { return d_code; }
    explicit constellation(std::shared_ptr<const code> definition);

private:
    std::shared_ptr<const code> d_code;
};

} // namespace gr::gpsk
