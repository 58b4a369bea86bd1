// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"

#include <gnuradio/gpsk/constellation.h>

#include <cmath>
#include <complex>
#include <filesystem>
#include <limits>
#include <pybind11/stl/filesystem.h>
#include <vector>

namespace gr::gpsk {
namespace {

using complex_array = py::array_t<std::complex<double>>;

constellation::sptr code_of_spec(const std::filesystem::path& spec, bool allow_files)
{
    return constellation::make(spec.string(), allow_files);
}

ring ring_of(const py::sequence& values)
{
    if (values.size() != 2 && values.size() != 3)
        throw py::value_error("a ring is (radius, order) or (radius, order, offset)");
    const auto order = values[1].cast<double>(); // as it is in a NumPy array of rings
    if (order != std::floor(order) || std::abs(order) > std::numeric_limits<int>::max())
        throw py::value_error(
            py::str("an order is {}: it must be a whole number up to 2^30")
                .format(order));
    return { values[0].cast<double>(),
             static_cast<int>(order),
             values.size() == 3 ? values[2].cast<double>() : 0 };
}

//! An implicit conversion would replace ring_of()'s message with a list of overloads.
constellation::sptr code_of_layers(const std::vector<std::vector<py::object>>& given,
                                   int block_length)
{
    std::vector<layer> layers;
    for (const auto& rings : given) {
        layer& added = layers.emplace_back();
        for (const py::object& r : rings)
            added.push_back(py::isinstance<ring>(r) ? r.cast<ring>() : ring_of(r));
    }
    return constellation::make(layers, block_length);
}

complex_array point_of(const constellation& c, int index)
{
    return complex_array(c.coordinates(), c.point(index).data());
}

complex_array matrix_of(const constellation& c, int index)
{
    return complex_array({ c.block_length(), c.block_length() }, c.matrix(index).data());
}

} // namespace

void bind_codes(py::module& m)
{
    py::class_<ring>(m, "ring", doc::ring)
        .def(py::init<double, int, double>(), "radius"_a, "order"_a, "offset"_a = 0.0)
        .def(py::init(&ring_of), "values"_a)
        .def_readonly("radius", &ring::radius)
        .def_readonly("order", &ring::order)
        .def_readonly("offset", &ring::offset)
        .def("__repr__", [](const ring& r) {
            return py::str("ring({}, {}, {})").format(r.radius, r.order, r.offset);
        });

    py::class_<constellation, constellation::sptr>(m, "constellation", doc::constellation)
        .def(py::init(&code_of_spec), "spec"_a, "allow_files"_a = true)
        .def(py::init(&code_of_layers),
             "layers"_a,
             "block_length"_a = 0,
             doc::constellation_make)
        .def(METHOD(constellation, spec))
        .def(METHOD(constellation, name))
        .def(METHOD(constellation, size))
        .def(METHOD(constellation, block_length))
        .def(METHOD(constellation, coordinates))
        .def(METHOD(constellation, rate))
        .def(METHOD(constellation, diversity_product))
        .def(METHOD(constellation, layers))
        .def("point", &point_of, "index"_a, doc::constellation_point)
        .def("matrix", &matrix_of, "index"_a, doc::constellation_matrix)
        .def(METHOD(constellation, label), "index"_a)
        .def(METHOD(constellation, index_of_label), "label"_a)
        .def(METHOD(constellation, group_length))
        .def(METHOD(constellation, group_bits))
        .def("__repr__", [](const constellation& c) {
            return py::str("constellation({!r})").format(c.spec());
        });
}

} // namespace gr::gpsk
