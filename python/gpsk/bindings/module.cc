// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"

#include <gnuradio/gpsk/simd.h>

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
    bind_exit_timer(m);
    bind_modem(m);
    bind_radio(m);
    bind_simulation(m);
    bind_soapy(m);
}
