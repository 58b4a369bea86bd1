// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/gpsk/layer.h>

#include <complex>

namespace gr::gpsk {

//! The largest code. Its indices and labels fit an int32 with room to spare.
constexpr int max_code_size = 1 << 30;

//! Refuses a code of more than max_code_size codewords.
void check_code_size(double size);

//! A union of layers on the unit sphere, with its points numbered layer by layer.
class layer_set
{
public:
    layer_set() = default;
    explicit layer_set(const std::vector<layer>& layers);

    //! Refuses the layer that takes the set past max_code_size.
    void add(const layer& rings);

    const std::vector<layer>& layers() const { return d_layers; }
    int layer_count() const { return static_cast<int>(d_layers.size()); }
    int coordinates() const { return static_cast<int>(d_layers.front().size()); }
    int size() const { return d_first.back(); }
    int first_index(int l) const { return d_first[l]; }
    int layer_size(int l) const { return d_first[l + 1] - d_first[l]; }
    int layer_of(int index) const;

    void point(int index, std::complex<double>* z) const;

    //! The least distance between two points, found from pairs of layers.
    double least_distance() const;

private:
    std::vector<layer> d_layers;
    std::vector<int> d_first{ 0 };
};

} // namespace gr::gpsk
