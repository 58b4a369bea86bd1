// SPDX-License-Identifier: GPL-3.0-or-later
#include "block_class.h"

#include <complex>
#include <cstdint>
#include <gnuradio/gpsk/mimo_channel.h>
#include <string>
#include <tuple>
#include <vector>

namespace gr::gpsk {
namespace {

std::vector<channel_path> paths_of(const py::object& given)
{
    std::vector<channel_path> paths;
    try {
        for (const auto& row : given.cast<std::vector<std::vector<double>>>()) {
            if (row.size() != 2 && row.size() != 3)
                throw py::cast_error();
            paths.push_back({ row[0], row[1], row.size() == 3 && row[2] != 0 });
        }
    } catch (const py::cast_error&) {
        throw py::value_error(
            "paths must be a list of (delay in seconds, power in dB), each perhaps with "
            "a third value that is True for a line of sight");
    }
    return paths;
}

channel_taps taps_of(const py::object& given)
{
    if (given.is_none())
        return {};
    using array = py::array_t<std::complex<float>, py::array::c_style>;
    const auto values =
        py::module::import("gnuradio.gpsk._taps").attr("taps_array")(given).cast<array>();
    channel_taps taps(values.shape(0));
    for (py::ssize_t m = 0; m < values.shape(0); ++m)
        for (py::ssize_t n = 0; n < values.shape(1); ++n)
            taps[m].emplace_back(values.data(m, n, 0),
                                 values.data(m, n, 0) + values.shape(2));
    return taps;
}

mimo_channel::sptr make_mimo_channel(int tx_antennas,
                                     int rx_antennas,
                                     double snr_db,
                                     double sample_rate,
                                     const std::string& profile,
                                     double delay_spread,
                                     double doppler_hz,
                                     double tx_correlation,
                                     double rx_correlation,
                                     double carrier_offset_hz,
                                     double clock_ppm,
                                     double phase_noise_hz,
                                     uint64_t seed,
                                     double k_factor,
                                     double coherence_time,
                                     const py::object& paths,
                                     const py::object& taps,
                                     double symbol_energy)
{
    return mimo_channel::make(tx_antennas,
                              rx_antennas,
                              snr_db,
                              sample_rate,
                              profile,
                              delay_spread,
                              doppler_hz,
                              tx_correlation,
                              rx_correlation,
                              carrier_offset_hz,
                              clock_ppm,
                              phase_noise_hz,
                              seed,
                              k_factor,
                              coherence_time,
                              paths_of(paths),
                              taps_of(taps),
                              symbol_energy);
}

} // namespace

void bind_channel(py::module& m)
{
    m.def("delay_profiles", &delay_profiles, doc::delay_profiles);
    m.def(
        "delay_profile",
        [](const std::string& name, double delay_spread) {
            std::vector<std::tuple<double, double, bool>> paths;
            for (const channel_path& path : delay_profile(name, delay_spread))
                paths.emplace_back(path.delay, path.power_db, path.line_of_sight);
            return paths;
        },
        "name"_a,
        "delay_spread"_a = 0.0,
        doc::delay_profile);

    BLOCK(mimo_channel)
        .def(py::init(&make_mimo_channel),
             "tx_antennas"_a,
             "rx_antennas"_a,
             "snr_db"_a,
             "sample_rate"_a,
             "profile"_a = "flat",
             "delay_spread"_a = 0.0,
             "doppler_hz"_a = 0.0,
             "tx_correlation"_a = 0.0,
             "rx_correlation"_a = 0.0,
             "carrier_offset_hz"_a = 0.0,
             "clock_ppm"_a = 0.0,
             "phase_noise_hz"_a = 0.0,
             "seed"_a = 0,
             "k_factor"_a = 0.0,
             "coherence_time"_a = 0.0,
             "paths"_a = py::list(),
             "taps"_a = py::none(),
             "symbol_energy"_a = 1.0)
        .def(METHOD(mimo_channel, delay))
        .def(METHOD(mimo_channel, snr_db))
        .def(METHOD(mimo_channel, set_snr_db), "snr_db"_a)
        .def(METHOD(mimo_channel, symbol_energy))
        .def(METHOD(mimo_channel, set_symbol_energy), "symbol_energy"_a)
        .def(METHOD(mimo_channel, doppler_hz))
        .def(METHOD(mimo_channel, set_doppler_hz), "doppler_hz"_a)
        .def(METHOD(mimo_channel, carrier_offset_hz))
        .def(METHOD(mimo_channel, set_carrier_offset_hz), "carrier_offset_hz"_a)
        .def(METHOD(mimo_channel, phase_noise_hz))
        .def(METHOD(mimo_channel, set_phase_noise_hz), "phase_noise_hz"_a);
}

} // namespace gr::gpsk
