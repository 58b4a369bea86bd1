// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "code/design.h"
#include "code/labelling.h"
#include "code/layer_set.h"

#include <complex>
#include <memory>
#include <string>
#include <vector>

namespace gr::gpsk {

//! A part of a code that is decoded on its own.
struct factor {
    layer_set points;
    labelling labels;
};

/*!
 * What a constellation is made of: one factor, or the two halves of a product. A
 * product's point is its factors' points in turn, scaled to unit length, and its first
 * factor is the most significant digit of its index and of its label.
 *
 * A shell code is not unitary: each block also has one of some radii. A codeword is then
 * a step from shell to shell and a point. The step is the most significant digit of its
 * index, and the step's Gray code that of its label.
 */
struct code {
    std::string name;
    design shape;
    std::vector<factor> factors;
    std::string spec = name;     //!< builds it again, with no file
    std::vector<double> radii{}; //!< of the shells, if any: rising, of unit mean square
    std::shared_ptr<const code> sphere{}; //!< a shell code's points alone

    int size() const;
    //! The codewords that are sent: all of them, unless this is a labelled subset.
    int label_count() const;
    //! The bits of a step: 0 unless it has shells.
    int step_bits() const;
    int block_length() const { return block_length_of(shape); }
    int coordinates() const { return coordinates_of(shape); }
    //! The length of each factor's part of a point.
    double factor_scale() const;

    double diversity_product() const;

    void point(int index, std::complex<double>* z) const;
    int label(int index) const;
    int index_of_label(int label) const;
};

} // namespace gr::gpsk
