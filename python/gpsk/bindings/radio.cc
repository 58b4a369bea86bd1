// SPDX-License-Identifier: GPL-3.0-or-later
#include "block_class.h"

#include <gnuradio/gpsk/burst_timer.h>
#include <gnuradio/gpsk/radio_monitor.h>
#include <gnuradio/gpsk/tuner.h>

namespace gr::gpsk {

void bind_radio(py::module& m)
{
    BLOCK(burst_timer)
        .def(py::init(&burst_timer::make),
             "channels"_a,
             "sample_rate"_a,
             "lead"_a = 0.05,
             "length_tag"_a = "packet_len")
        .def(METHOD(burst_timer, wants_time))
        .def(METHOD(burst_timer, set_time), "seconds"_a)
        .def(METHOD(burst_timer, set_sample_rate), "sample_rate"_a)
        .def(METHOD(burst_timer, bursts))
        .def(METHOD(burst_timer, backlog))
        .def(METHOD(burst_timer, lead))
        .def(METHOD(burst_timer, end_time));

    BLOCK(radio_monitor)
        .def(py::init(&radio_monitor::make))
        .def(METHOD(radio_monitor, overflows))
        .def(METHOD(radio_monitor, underflows))
        .def(METHOD(radio_monitor, late_bursts))
        .def(METHOD(radio_monitor, samples));

    BLOCK(tuner).def(py::init(&tuner::make),
                     "antennas"_a,
                     "sample_rate"_a,
                     "signal_rate"_a,
                     "signal_offset"_a = 0.0);
}

} // namespace gr::gpsk
