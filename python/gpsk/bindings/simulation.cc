// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"
#include "records.h"

#include <cstdint>
#include <gnuradio/gpsk/benchmark.h>
#include <gnuradio/gpsk/packet_simulation.h>
#include <gnuradio/gpsk/qam_packets.h>
#include <gnuradio/gpsk/simulator.h>
#include <gnuradio/gpsk/theory.h>
#include <vector>

namespace gr::gpsk {
namespace {

using without_gil = py::call_guard<kernel_scope>;

template <typename Code>
void bind_constructor(py::class_<simulator>& simulator_class)
{
    simulator_class.def(py::init([](const typename Code::sptr& code,
                                    int rx_antennas,
                                    int tx_antennas,
                                    bool coherent,
                                    double k_factor,
                                    double doppler,
                                    uint64_t seed,
                                    int frame_len,
                                    double memory,
                                    double tx_correlation,
                                    double rx_correlation,
                                    double phase_noise,
                                    int pilot_interval) {
                            return simulator(code,
                                             { rx_antennas,
                                               tx_antennas,
                                               coherent,
                                               k_factor,
                                               doppler,
                                               seed,
                                               frame_len,
                                               memory,
                                               tx_correlation,
                                               rx_correlation,
                                               phase_noise,
                                               pilot_interval });
                        }),
                        "code"_a,
                        "rx_antennas"_a = 1,
                        "tx_antennas"_a = 0,
                        "coherent"_a = false,
                        "k_factor"_a = 0.0,
                        "doppler"_a = 0.0,
                        "seed"_a = 0,
                        "frame_len"_a = 0,
                        "memory"_a = 0.0,
                        "tx_correlation"_a = 0.0,
                        "rx_correlation"_a = 0.0,
                        "phase_noise"_a = 0.0,
                        "pilot_interval"_a = 0,
                        doc::sim_settings);
}

template <typename Code>
void bind_union_bound(py::module& m, const char* bound_doc)
{
    m.def(
        "union_bound",
        [](const typename Code::sptr& code,
           const std::vector<double>& snr_db,
           int rx_antennas,
           bool coherent,
           bool exact) {
            return union_bound(*code, snr_db, rx_antennas, coherent, exact);
        },
        "code"_a.none(false),
        "snr_db"_a,
        "rx_antennas"_a = 1,
        "coherent"_a = false,
        "exact"_a = true,
        without_gil(),
        bound_doc);
}

packet_link link_of(const py::kwargs& fields)
{
    py::object link = py::cast(packet_link{});
    for (const auto& [name, value] : fields)
        py::setattr(link, name, value);
    return link.cast<packet_link>();
}

void bind_packet_simulation(py::module& m)
{
    bind_settings(py::class_<packet_link>(m, "packet_link", doc::packet_link)
                      .def(py::init(&link_of)),
                  FIELD(packet_link, rx_antennas),
                  FIELD(packet_link, tx_antennas),
                  FIELD(packet_link, sps),
                  FIELD(packet_link, fec),
                  FIELD(packet_link, payload_bytes),
                  FIELD(packet_link, k_factor),
                  FIELD(packet_link, doppler),
                  FIELD(packet_link, carrier_offset),
                  FIELD(packet_link, clock_ppm),
                  FIELD(packet_link, delay_spread),
                  FIELD(packet_link, skew),
                  FIELD(packet_link, rx_skew),
                  FIELD(packet_link, perfect_sync),
                  FIELD(packet_link, feedback),
                  FIELD(packet_link, sample_rate),
                  FIELD(packet_link, profile),
                  FIELD(packet_link, tx_correlation),
                  FIELD(packet_link, rx_correlation),
                  FIELD(packet_link, phase_noise),
                  FIELD(packet_link, waveform),
                  FIELD(packet_link, max_rounds),
                  FIELD(packet_link, seed));
    m.def("simulate_packets",
          &simulate_packets,
          "constellation"_a,
          "link"_a,
          "snr_db"_a,
          "packets"_a,
          without_gil(),
          doc::simulate_packets);
    m.def("simulate_qam_packets",
          &simulate_qam_packets,
          "code"_a,
          "link"_a,
          "snr_db"_a,
          "packets"_a,
          "pilot_interval"_a = 0,
          without_gil(),
          doc::simulate_qam_packets);
    m.def("qam_packet_slots",
          &qam_packet_slots,
          "code"_a,
          "link"_a,
          "pilot_interval"_a = 0,
          doc::qam_packet_slots);
}

} // namespace

void bind_simulation(py::module& m)
{
    bind_packet_simulation(m);

    bind_results(py::class_<sim_counts>(m, "sim_counts", doc::sim_counts),
                 FIELD(sim_counts, trials),
                 FIELD(sim_counts, errors),
                 FIELD(sim_counts, bits),
                 FIELD(sim_counts, bit_errors),
                 FIELD(sim_counts, frames),
                 FIELD(sim_counts, frame_errors));

    py::class_<simulator> simulator_class(m, "simulator", doc::simulator);
    simulator_class.def(METHOD(simulator, chunk_trials))
        .def(METHOD(simulator, rate))
        .def(METHOD(simulator, run),
             "snr_db"_a,
             "first_chunk"_a,
             "trials"_a,
             "jobs"_a = 0,
             without_gil());
    bind_constructor<constellation>(simulator_class);
    bind_constructor<codebook>(simulator_class);
    bind_constructor<qam_codebook>(simulator_class);
    bind_union_bound<constellation>(m, doc::union_bound);
    bind_union_bound<codebook>(m, "");

    m.def("detection_rate",
          &detection_rate,
          "constellation"_a,
          "rx_antennas"_a = 2,
          "exhaustive"_a = false,
          "seconds"_a = 0.1,
          without_gil(),
          doc::detection_rate);
    m.def("usable_cores", &usable_cores, doc::usable_cores);
    m.def("pairwise_error",
          &pairwise_error,
          "distance"_a,
          "diversity"_a,
          "snr_db"_a,
          "coherent"_a = false,
          doc::pairwise_error);
    m.def("pairwise_bound",
          &pairwise_bound,
          "distance"_a,
          "diversity"_a,
          "snr_db"_a,
          "coherent"_a = false,
          doc::pairwise_bound);
}

} // namespace gr::gpsk
