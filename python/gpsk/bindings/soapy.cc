// SPDX-License-Identifier: GPL-3.0-or-later
#include "block_class.h"

#include <gnuradio/gpsk/soapy_sink.h>

namespace gr::gpsk {

void bind_soapy(py::module& m)
{
    BLOCK(soapy_sink)
        .def(py::init(&soapy_sink::make),
             "device"_a,
             "channels"_a,
             "sample_rate"_a,
             "frequency"_a,
             "gain"_a = py::none(),
             "antenna"_a = "",
             "lo_offset"_a = 0.0,
             "clock_source"_a = "",
             "length_tag"_a = "packet_len",
             "lead"_a = 0.05,
             "timeout"_a = 3.0,
             "bandwidth"_a = 0.0)
        .def_static(METHOD(soapy_sink, available))
        .def_static(METHOD(soapy_sink, remedy), "device"_a)
        .def_static(METHOD(soapy_sink, identify), "device"_a)
        .def(METHOD(soapy_sink, set_gain), "gain"_a)
        .def(METHOD(soapy_sink, gain))
        .def(METHOD(soapy_sink, set_frequency), "frequency"_a)
        .def(METHOD(soapy_sink, set_antenna), "input"_a, "name"_a)
        .def(METHOD(soapy_sink, antenna), "input"_a)
        .def(METHOD(soapy_sink, bandwidth))
        .def(METHOD(soapy_sink, timed))
        .def(METHOD(soapy_sink, full_duplex))
        .def(METHOD(soapy_sink, bursts))
        .def(METHOD(soapy_sink, backlog))
        .def(METHOD(soapy_sink, underflows))
        .def(METHOD(soapy_sink, late_bursts))
        .def(METHOD(soapy_sink, dropped_samples))
        .def(METHOD(soapy_sink, failure));
}

} // namespace gr::gpsk
