// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"

#include <gnuradio/gpsk/codebook.h>
#include <gnuradio/gpsk/constellation.h>
#include <gnuradio/gpsk/qam_codebook.h>

#include <algorithm>
#include <cmath>
#include <complex>
#include <cstdint>
#include <filesystem>
#include <limits>
#include <pybind11/stl/filesystem.h>
#include <string>
#include <utility>
#include <vector>

namespace gr::gpsk {
namespace {

using complex_array = py::array_t<std::complex<double>>;
using dense_complex_array =
    py::array_t<std::complex<double>, py::array::c_style | py::array::forcecast>;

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

complex_array points_of(const constellation& c)
{
    complex_array all({ c.size(), c.coordinates() });
    std::complex<double>* next = all.mutable_data();
    const kernel_scope scope;
    for (int index = 0; index < c.size(); ++index)
        next = std::copy_n(c.point(index).begin(), c.coordinates(), next);
    return all;
}

py::array_t<int32_t> labels_of(const constellation& c)
{
    py::array_t<int32_t> all(c.size());
    int32_t* const first = all.mutable_data();
    const kernel_scope scope;
    for (int index = 0; index < c.size(); ++index)
        first[index] = c.label(index);
    return all;
}

template <typename Code>
complex_array codeword_of(const Code& c, int index)
{
    return complex_array({ c.block_length(), c.block_length() }, c.matrix(index).data());
}

template <typename Code>
complex_array codewords_of(const Code& c)
{
    const int length = c.block_length();
    complex_array all({ c.size(), length, length });
    std::complex<double>* next = all.mutable_data();
    const kernel_scope scope;
    for (int index = 0; index < c.size(); ++index)
        next = std::copy_n(c.matrix(index).begin(), length * length, next);
    return all;
}

codebook::sptr codebook_of(const dense_complex_array& array, std::string name)
{
    if (array.ndim() != 3 || array.shape(1) != array.shape(2))
        throw py::value_error(
            py::str("the matrices have shape {}: it must be (size, T, T)")
                .format(array.attr("shape")));
    return codebook::make({ array.data(), array.data() + array.size() },
                          static_cast<int>(array.shape(1)),
                          std::move(name));
}

// The arguments that make each again.
py::tuple arguments_of(const ring& r)
{
    return py::make_tuple(r.radius, r.order, r.offset);
}
py::tuple arguments_of(const constellation& c) { return py::make_tuple(c.spec()); }
py::tuple arguments_of(const qam_codebook& c) { return py::make_tuple(c.order()); }
py::tuple arguments_of(const codebook& c)
{
    return py::make_tuple(codewords_of(c), c.name());
}

// What equal ones share exactly.
py::tuple key_of(const ring& r) { return arguments_of(r); }
py::tuple key_of(const constellation& c) { return py::make_tuple(c.name()); }
py::tuple key_of(const qam_codebook& c) { return arguments_of(c); }
py::tuple key_of(const codebook& c) { return py::make_tuple(c.size(), c.block_length()); }

//! A copy is normalised once more, which may change its last bits.
bool is_close(std::complex<double> a, std::complex<double> b)
{
    return std::abs(a - b) < 1e-9;
}

// Whether two with the same key are equal.
template <typename Value>
bool same_contents(const Value&, const Value&)
{
    return true;
}

bool same_contents(const codebook& a, const codebook& b)
{
    return std::equal(
        a.entries().begin(), a.entries().end(), b.entries().begin(), is_close);
}

//! The name of a code of your own is only a checksum of its layers.
bool same_contents(const constellation& a, const constellation& b)
{
    if (a.spec() == b.spec())
        return true;
    const auto same_ring = [](const ring& x, const ring& y) {
        return x.order == y.order && is_close(x.radius, y.radius) &&
               is_close(x.offset, y.offset);
    };
    const auto same_layer = [&](const layer& x, const layer& y) {
        return std::equal(x.begin(), x.end(), y.begin(), y.end(), same_ring);
    };
    const std::vector<layer> first = a.layers();
    const std::vector<layer> second = b.layers();
    return std::equal(
        first.begin(), first.end(), second.begin(), second.end(), same_layer);
}

//! Adds ==, a hash and pickling.
template <typename Class>
Class as_value(Class bound)
{
    using Value = typename Class::type;
    bound
        .def("__eq__",
             [](const Value& a, const py::object& other) -> py::object {
                 if (!py::isinstance<Value>(other))
                     return py::reinterpret_borrow<py::object>(Py_NotImplemented);
                 const auto& b = other.cast<const Value&>();
                 return py::bool_(key_of(a).equal(key_of(b)) && same_contents(a, b));
             })
        .def("__hash__", [](const Value& v) { return py::hash(key_of(v)); })
        .def("__reduce__", [](const Value& v) {
            return py::make_tuple(py::type::of<Value>(), arguments_of(v));
        });
    return bound;
}

//! The class of a code, with what every kind of code has but its getters.
template <typename Code>
auto code_class(py::module& m,
                const char* name,
                const char* class_doc,
                const char* matrix_doc)
{
    auto bound = as_value(py::class_<Code, typename Code::sptr>(m, name, class_doc));
    bound.def("__len__", &Code::size)
        .def("matrix", &codeword_of<Code>, "index"_a, matrix_doc)
        .def(
            "matrices", &codewords_of<Code>, "Every codeword's matrix, as (size, T, T).");
    return bound;
}

} // namespace

void bind_codes(py::module& m)
{
    as_value(py::class_<ring>(m, "ring", doc::ring))
        .def(py::init<double, int, double>(), "radius"_a, "order"_a, "offset"_a = 0.0)
        .def(py::init(&ring_of), "values"_a)
        .def_readonly("radius", &ring::radius)
        .def_readonly("order", &ring::order)
        .def_readonly("offset", &ring::offset)
        .def("__repr__", [](const ring& r) {
            return py::str("ring({}, {}, {})").format(r.radius, r.order, r.offset);
        });

    code_class<constellation>(
        m, "constellation", doc::constellation, doc::constellation_matrix)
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
        .def(METHOD(constellation, shells))
        .def(METHOD(constellation, diversity_product))
        .def(METHOD(constellation, layers))
        .def("point", &point_of, "index"_a, doc::constellation_point)
        .def("points", &points_of, "Every codeword's coordinates, as (size, K).")
        .def("labels", &labels_of, "Every codeword's label, by index.")
        .def(METHOD(constellation, label), "index"_a)
        .def(METHOD(constellation, index_of_label), "label"_a)
        .def(METHOD(constellation, group_length))
        .def(METHOD(constellation, group_bits))
        .def("__str__", &constellation::name)
        .def("__repr__", [](const constellation& c) {
            // Companion's chooser writes its options' reprs into the program.
            return py::str("gpsk.constellation({!r})").format(c.spec());
        });

    code_class<codebook>(m, "codebook", doc::codebook, doc::codebook_matrix)
        .def(py::init(&codebook_of), "matrices"_a, "name"_a = "codebook")
        .def(METHOD(codebook, name))
        .def(METHOD(codebook, size))
        .def(METHOD(codebook, block_length))
        .def(METHOD(codebook, rate))
        .def("__repr__", [](const codebook& c) {
            return py::str("<codebook {0!r}: {1} matrices of {2} x {2}>")
                .format(c.name(), c.size(), c.block_length());
        });

    code_class<qam_codebook>(
        m, "qam_codebook", doc::qam_codebook, doc::qam_codebook_matrix)
        .def(py::init(&qam_codebook::make), "order"_a)
        .def(METHOD(qam_codebook, name))
        .def(METHOD(qam_codebook, order))
        .def(METHOD(qam_codebook, size))
        .def(METHOD(qam_codebook, block_length))
        .def(METHOD(qam_codebook, rate))
        .def("__repr__", [](const qam_codebook& c) {
            return py::str("qam_codebook({})").format(c.order());
        });
}

} // namespace gr::gpsk
