// SPDX-License-Identifier: GPL-3.0-or-later
#include "block_class.h"

#include <gnuradio/gpsk/coherent_decoder.h>
#include <gnuradio/gpsk/decoder.h>
#include <gnuradio/gpsk/demapper.h>
#include <gnuradio/gpsk/encoder.h>
#include <gnuradio/gpsk/error_rate.h>
#include <gnuradio/gpsk/fading_channel.h>
#include <gnuradio/gpsk/mapper.h>
#include <gnuradio/gpsk/soft_decoder.h>

namespace gr::gpsk {

void bind_blocks(py::module& m)
{
    BLOCK(mapper).def(py::init(&mapper::make), "constellation"_a);

    BLOCK(demapper)
        .def(py::init(&demapper::make), "constellation"_a)
        .def(METHOD(demapper, invalid_indices));

    BLOCK(encoder)
        .def(py::init(&encoder::make),
             "constellation"_a,
             "tx_antennas"_a = 0,
             "frame_len"_a = 0,
             "differential"_a = true)
        .def(METHOD(encoder, invalid_indices));

    BLOCK(decoder)
        .def(py::init(&decoder::make),
             "constellation"_a,
             "rx_antennas"_a = 1,
             "frame_len"_a = 0,
             "memory"_a = 0.0,
             "follow_tags"_a = true,
             "realign"_a = false)
        .def(METHOD(decoder, realignments));

    BLOCK(coherent_decoder)
        .def(py::init(&coherent_decoder::make),
             "constellation"_a,
             "rx_antennas"_a = 1,
             "tx_antennas"_a = 0,
             "follow_tags"_a = true,
             "realign"_a = false)
        .def(METHOD(coherent_decoder, realignments));

    BLOCK(soft_decoder)
        .def(py::init(&soft_decoder::make),
             "constellation"_a,
             "rx_antennas"_a = 1,
             "frame_len"_a = 0,
             "snr_db"_a = 10.0,
             "follow_tags"_a = true,
             "realign"_a = false,
             "scaling"_a = "natural")
        .def(METHOD(soft_decoder, realignments))
        .def(METHOD(soft_decoder, snr_db))
        .def(METHOD(soft_decoder, set_snr_db), "snr_db"_a);

    BLOCK(fading_channel)
        .def(py::init(&fading_channel::make),
             "tx_antennas"_a,
             "rx_antennas"_a,
             "snr_db"_a,
             "coherence"_a = 0,
             "doppler"_a = 0.0,
             "k_factor"_a = 0.0,
             "seed"_a = 0)
        .def(METHOD(fading_channel, snr_db))
        .def(METHOD(fading_channel, set_snr_db), "snr_db"_a)
        .def(METHOD(fading_channel, doppler))
        .def(METHOD(fading_channel, set_doppler), "doppler"_a);

    BLOCK(error_rate)
        .def(py::init(&error_rate::make),
             "constellation"_a,
             "window"_a = 0,
             "max_lag"_a = 0)
        .def(METHOD(error_rate, bler))
        .def(METHOD(error_rate, ber))
        .def(METHOD(error_rate, blocks))
        .def(METHOD(error_rate, block_errors))
        .def(METHOD(error_rate, bits))
        .def(METHOD(error_rate, bit_errors))
        .def(METHOD(error_rate, invalid_indices))
        .def(METHOD(error_rate, lag))
        .def(METHOD(error_rate, reset));
}

} // namespace gr::gpsk
