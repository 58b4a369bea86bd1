// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/gpsk/layer.h>

#include <complex>
#include <vector>

namespace gr::gpsk {

//! The largest code. Its indices and labels fit an int32 with room to spare.
constexpr int max_code_size = 1 << 30;

//! Refuses a code of more than max_code_size codewords.
void check_code_size(double size);

//! The layer with its radii scaled so that their squares sum to 1.
layer on_unit_sphere(layer rings);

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

    //! The least distance between two points, and their layers: later, then earlier.
    struct closest_pair {
        double distance;
        int a;
        int b;
    };
    closest_pair closest_layers() const;
    double least_distance() const { return closest_layers().distance; }

private:
    std::vector<layer> d_layers;
    std::vector<int> d_first{ 0 };
};

} // namespace gr::gpsk
