// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"

#include <gnuradio/gpsk/simd.h>

namespace gr::gpsk {
namespace {

py::list property_names(py::handle type)
{
    py::list names;
    for (const auto& [name, member] : py::dict(type.attr("__dict__")))
        if (PyObject_TypeCheck(member.ptr(), &PyProperty_Type))
            names.append(name);
    return names;
}

py::str fields_repr(const py::object& self)
{
    const py::type type = py::type::of(self);
    py::list fields;
    for (const py::handle name : property_names(type))
        fields.append(py::str("{}={!r}").format(name, self.attr(name)));
    return py::str("{}({})").format(type.attr("__name__"),
                                    py::str(", ").attr("join")(fields));
}

//! Every struct without a repr of its own shows its fields.
void add_reprs(const py::module& m)
{
    for (const auto& [name, type] : py::dict(m.attr("__dict__")))
        if (py::isinstance<py::type>(type) && !property_names(type).empty() &&
            !type.attr("__dict__").contains("__repr__"))
            type.attr("__repr__") =
                py::cpp_function(&fields_repr, py::name("__repr__"), py::is_method(type));
}

} // namespace
} // namespace gr::gpsk

PYBIND11_MODULE(gpsk_python, m)
{
    using namespace gr::gpsk;

    py::module::import("gnuradio.gr"); // registers the blocks' base classes
    m.attr("version") = GPSK_VERSION;
    m.def("simd_targets", &simd_targets, doc::simd_targets);
    m.def("simd_target", &simd_target, doc::simd_target);
    m.def("set_simd_target", &set_simd_target, "name"_a, doc::set_simd_target);
    bind_codes(m);
    bind_blocks(m);
    bind_channel(m);
    bind_erasure(m);
    bind_exit_timer(m);
    bind_failures(m);
    bind_modem(m);
    bind_radio(m);
    bind_simulation(m);
    bind_soapy(m);
    bind_transfer(m);
    bind_arrays(m);
    add_reprs(m);
}
