// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "docstrings.h" // made from the comments in the public headers

#include <gnuradio/gpsk/constellation.h>

#include <pybind11/complex.h>
#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <cfenv>

namespace pybind11::detail {

//! Lets a spec or a path serve wherever a constellation::sptr does. pybind11's implicit
//! conversions would replace a bad spec's message with a list of signatures.
template <>
class type_caster<gr::gpsk::constellation::sptr>
    : public copyable_holder_caster<gr::gpsk::constellation,
                                    gr::gpsk::constellation::sptr>
{
public:
    bool load(handle given, bool convert)
    {
        if (isinstance<str>(given) || hasattr(given, "__fspath__"))
            return load(pybind11::type::of<gr::gpsk::constellation>()(given), convert);
        return copyable_holder_caster::load(given, convert);
    }
};

} // namespace pybind11::detail

namespace gr::gpsk {

namespace py = pybind11;
using namespace py::literals;

/*!
 * Lets other Python threads run while the kernels do. It also restores the caller's
 * floating-point mode: VOLK's ORC kernels leave subnormals flushed to zero, which would
 * change NumPy's results.
 */
class kernel_scope
{
public:
    kernel_scope() { std::fegetenv(&d_mode); }
    ~kernel_scope() { std::fesetenv(&d_mode); }

private:
    py::gil_scoped_release d_unlocked;
    std::fenv_t d_mode{};
};

void bind_codes(py::module& m);
void bind_blocks(py::module& m);
void bind_channel(py::module& m);
void bind_erasure(py::module& m);
void bind_exit_timer(py::module& m);
void bind_failures(py::module& m);
void bind_modem(py::module& m);
void bind_radio(py::module& m);
void bind_simulation(py::module& m);
void bind_soapy(py::module& m);
void bind_transfer(py::module& m);
void bind_arrays(py::module& m);

} // namespace gr::gpsk

//! The first arguments of def(): a method's name, address and docstring.
#define METHOD(type, name) #name, &type::name, doc::type##_##name
