// SPDX-License-Identifier: GPL-3.0-or-later
#include "block_class.h"
#include "records.h"

#include <cstdint>
#include <gnuradio/gpsk/packet_rx.h>
#include <gnuradio/gpsk/packet_tx.h>
#include <string>
#include <vector>

namespace gr::gpsk {

void bind_modem(py::module& m)
{
    m.def("fec_names", &fec_names, doc::fec_names);
    m.def("packet_fec", &packet_fec, "constellation"_a, "fec"_a = "cc", doc::packet_fec);
    m.def("packet_rate", &packet_rate, "constellation"_a, "fec"_a, doc::packet_rate);
    m.def("symbol_energy",
          &symbol_energy,
          "constellation"_a,
          "tx_antennas"_a = 0,
          "sps"_a = 4,
          "waveform"_a = "single-carrier",
          doc::symbol_energy);
    m.def("coded_bit_errors",
          &coded_bit_errors,
          "constellation"_a,
          "fec"_a,
          "sent"_a,
          "decided"_a,
          doc::coded_bit_errors);

    bind_results(py::class_<waveform_info>(m, "waveform_info", doc::waveform_info),
                 FIELD(waveform_info, name),
                 FIELD(waveform_info, fft_size),
                 FIELD(waveform_info, prefix),
                 FIELD(waveform_info, subcarriers),
                 FIELD(waveform_info, bandwidth),
                 FIELD(waveform_info, widest_carrier_offset),
                 FIELD(waveform_info, time_scale));
    m.def("describe_waveform",
          &describe_waveform,
          "waveform"_a,
          "sps"_a = 4,
          doc::describe_waveform);

    BLOCK(packet_tx)
        .def(py::init(&packet_tx::make),
             "constellation"_a,
             "tx_antennas"_a = 0,
             "sps"_a = 4,
             "fec"_a = "cc",
             "waveform"_a = "single-carrier",
             "padding"_a = 0,
             "idle_zeros"_a = false,
             "length_tag"_a = "packet_len",
             "max_queued"_a = 0)
        .def(METHOD(packet_tx, code))
        .def(METHOD(packet_tx, set_code), "constellation"_a)
        .def(METHOD(packet_tx, fec))
        .def(METHOD(packet_tx, set_fec), "fec"_a)
        .def(METHOD(packet_tx, burst_length), "bytes"_a)
        .def(METHOD(packet_tx, mean_power))
        .def(METHOD(packet_tx, symbol_energy))
        .def(METHOD(packet_tx, peak_to_mean_db))
        .def(
            "codewords",
            [](const packet_tx& tx, const std::string& payload, int sequence) {
                const std::vector<int32_t> indices =
                    tx.codewords({ payload.begin(), payload.end() }, sequence);
                return py::array_t<int32_t>(static_cast<py::ssize_t>(indices.size()),
                                            indices.data());
            },
            "payload"_a,
            "sequence"_a,
            doc::packet_tx_codewords)
        .def(METHOD(packet_tx, packets_sent))
        .def(METHOD(packet_tx, dropped_packets))
        .def(METHOD(packet_tx, refused_messages));

    bind_results(py::class_<packet_counts>(m, "packet_counts", doc::packet_counts),
                 FIELD(packet_counts, detections),
                 FIELD(packet_counts, header_failures),
                 FIELD(packet_counts, code_mismatches),
                 FIELD(packet_counts, interruptions),
                 FIELD(packet_counts, crc_failures),
                 FIELD(packet_counts, echo_failures),
                 FIELD(packet_counts, swapped_iq),
                 FIELD(packet_counts, packets_ok),
                 FIELD(packet_counts, overloads));

    BLOCK(packet_rx)
        .def(py::init(&packet_rx::make),
             "constellation"_a = py::none(),
             "rx_antennas"_a = 1,
             "tx_antennas"_a = 0,
             "sps"_a = 4,
             "max_carrier_offset"_a = 0.05,
             "max_rounds"_a = default_max_rounds,
             "known_codes"_a = py::list(),
             "waveform"_a = "single-carrier",
             "sample_rate"_a = 0.0,
             "worker_thread"_a = false,
             "workers"_a = 0,
             "realtime"_a = false)
        .def(METHOD(packet_rx, set_code), "constellation"_a)
        .def(METHOD(packet_rx, set_known_codes), "known_codes"_a)
        .def(METHOD(packet_rx, samples_settled))
        .def(METHOD(packet_rx, counts))
        .def(METHOD(packet_rx, detections))
        .def(METHOD(packet_rx, header_failures))
        .def(METHOD(packet_rx, code_mismatches))
        .def(METHOD(packet_rx, interruptions))
        .def(METHOD(packet_rx, crc_failures))
        .def(METHOD(packet_rx, echo_failures))
        .def(METHOD(packet_rx, overloads))
        .def(METHOD(packet_rx, packets_ok));
}

} // namespace gr::gpsk
