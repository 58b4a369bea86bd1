// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "docstrings.h" // made from the comments in the public headers

#include <pybind11/complex.h>
#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

namespace gr::gpsk {

namespace py = pybind11;
using namespace py::literals;

void bind_codes(py::module& m);
void bind_blocks(py::module& m);
void bind_channel(py::module& m);
void bind_exit_timer(py::module& m);
void bind_modem(py::module& m);
void bind_radio(py::module& m);
void bind_simulation(py::module& m);
void bind_soapy(py::module& m);

} // namespace gr::gpsk

//! The first arguments of def(): a method's name, address and docstring.
#define METHOD(type, name) #name, &type::name, doc::type##_##name
