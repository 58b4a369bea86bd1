// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "code/layer_set.h"

#include <vector>

namespace gr::gpsk {

/*!
 * The bits that each point of a layer set stands for. They are a wire format.
 *
 * When every ring has 2^b points, a label is a prefix for the layer followed by the Gray
 * code of each ring's digit. Otherwise a label is the index, unless a table gives it.
 */
class labelling
{
public:
    //! The order of the last ring's bits. Reversed, its finest bit lies next to that of
    //! the ring before, so that bit can change owner from layer to layer.
    enum class last_ring { in_order, reversed };

    //! `layer_order` lists the layers by rising prefix. By default the largest is first.
    explicit labelling(const layer_set& set,
                       std::vector<int> layer_order = {},
                       last_ring order = last_ring::in_order);

    explicit labelling(std::vector<int> label_of_index);
    //! Labels for a subset. A point outside it has the label of a near one within.
    labelling(std::vector<int> label_of_index, std::vector<int> index_of_label);

    //! How many labels there are.
    int count() const { return d_count; }
    bool is_gray() const { return !d_by_index.empty(); }
    bool reverses_last_ring() const
    {
        return is_gray() && d_by_index[0].reversed_bits > 0;
    }
    int label(int index) const;
    int index(int label) const;

private:
    struct gray_layer {
        int first_index;
        int first_label;
        int linked_bits; // the bits whose next higher bit belongs to the same ring
        int reversed_bits;
    };

    int d_count;
    std::vector<gray_layer> d_by_index;
    std::vector<gray_layer> d_by_label;
    std::vector<int> d_labels;
    std::vector<int> d_indices;
};

} // namespace gr::gpsk
