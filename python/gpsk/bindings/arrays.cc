// SPDX-License-Identifier: GPL-3.0-or-later
// What python/gpsk/arrays.py calls, once it has checked the shapes. None of it is public.
#include "arrays/arrays.h"
#include "bindings.h"

#include <gnuradio/gpsk/mimo_channel.h>
#include <gnuradio/gpsk/packet_mode.h>

#include <cstdint>
#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace gr::gpsk {
namespace {

template <typename T>
using dense = py::array_t<T, py::array::c_style>;

//! An array of the items at `first`, which keeps their owner alive. Nothing is copied.
template <typename T, typename Owner>
dense<T> adopt(std::vector<py::ssize_t> shape, const T* first, Owner owner)
{
    const py::capsule keeper(new Owner(std::move(owner)),
                             [](void* kept) { delete static_cast<Owner*>(kept); });
    return dense<T>(std::move(shape), first, keeper);
}

dense<sample> array_of(streams s)
{
    std::vector<py::ssize_t> shape{ s.antennas(), s.length() };
    const sample* const first = s[0];
    return adopt(std::move(shape), first, std::move(s));
}

template <typename T>
dense<T> array_of(std::vector<T> items)
{
    const T* const first = items.data();
    const auto count = static_cast<py::ssize_t>(items.size());
    return adopt({ count }, first, std::move(items));
}

arrays::samples_view view_of(const dense<sample>& samples)
{
    return { samples.data(), static_cast<int>(samples.shape(0)), samples.shape(1) };
}

//! The arguments are ready before the lock is let go, so none of them touches Python.
template <typename Function, typename... Arguments>
auto unlocked(Function* function, Arguments&&... arguments)
{
    const kernel_scope scope;
    return function(std::forward<Arguments>(arguments)...);
}

dense<sample> encode_array(const constellation& code,
                           const dense<int32_t>& indices,
                           int tx_antennas,
                           int frame_len,
                           bool differential)
{
    return array_of(unlocked(arrays::encode,
                             code,
                             indices.data(),
                             indices.size(),
                             tx_antennas,
                             frame_len,
                             differential));
}

dense<int32_t> decode_array(const constellation& code,
                            const dense<sample>& samples,
                            int frame_len,
                            double memory)
{
    return array_of(unlocked(arrays::decode, code, view_of(samples), frame_len, memory));
}

dense<int32_t> coherent_decode_array(const constellation& code,
                                     const dense<sample>& samples,
                                     const dense<sample>& gains)
{
    return array_of(unlocked(arrays::coherent_decode,
                             code,
                             view_of(samples),
                             gains.data(),
                             static_cast<int>(gains.shape(1))));
}

dense<float> soft_decode_array(const constellation& code,
                               const dense<sample>& samples,
                               int frame_len,
                               double snr_db,
                               const std::string& scaling)
{
    return array_of(unlocked(
        arrays::soft_decode, code, view_of(samples), frame_len, snr_db, scaling));
}

std::pair<dense<sample>, dense<sample>> fade_array(const dense<sample>& samples,
                                                   int rx_antennas,
                                                   double snr_db,
                                                   int64_t coherence,
                                                   double doppler,
                                                   double k_factor,
                                                   uint64_t seed,
                                                   bool with_gains)
{
    std::vector<sample> gains;
    streams out = unlocked(arrays::fade,
                           view_of(samples),
                           rx_antennas,
                           snr_db,
                           coherence,
                           doppler,
                           k_factor,
                           seed,
                           with_gains ? &gains : nullptr);
    return { array_of(std::move(out)), array_of(std::move(gains)) };
}

dense<sample> propagate_array(mimo_channel& channel, const dense<sample>& samples)
{
    return array_of(unlocked(arrays::propagate, channel, view_of(samples)));
}

dense<sample> encode_packet_array(const constellation& code,
                                  const std::vector<py::bytes>& payloads,
                                  int tx_antennas,
                                  int sps,
                                  const std::string& fec,
                                  const std::string& waveform,
                                  int gap,
                                  int sequence)
{
    return array_of(unlocked(arrays::encode_packets,
                             code,
                             std::vector<std::string>(payloads.begin(), payloads.end()),
                             tx_antennas,
                             sps,
                             fec,
                             waveform,
                             gap,
                             sequence));
}

py::dict fields_of(const arrays::packet& p)
{
    py::dict fields;
    fields["payload"] = py::bytes(p.payload);
    fields["sequence"] = p.sequence;
    fields["code"] = p.code;
    fields["fec"] = p.fec;
    fields["rounds"] = p.rounds;
    fields["sample_offset"] = p.sample_offset;
    fields["carrier_offset"] = p.carrier_offset;
    fields["delay_spread"] = p.delay_spread;
    fields["snr_db"] = array_of(p.snr_db);
    fields["subcarrier_snr_db"] = array_of(p.subcarrier_snr_db);
    return fields;
}

std::pair<py::list, packet_counts>
decode_packet_array(const std::optional<constellation::sptr>& code,
                    const dense<sample>& samples,
                    int tx_antennas,
                    int sps,
                    double max_carrier_offset,
                    int max_rounds,
                    const std::vector<constellation::sptr>& known_codes,
                    const std::string& waveform,
                    int workers)
{
    const arrays::reception got = unlocked(arrays::decode_packets,
                                           code.value_or(nullptr),
                                           view_of(samples),
                                           tx_antennas,
                                           sps,
                                           max_carrier_offset,
                                           max_rounds,
                                           known_codes,
                                           waveform,
                                           workers);
    py::list packets;
    for (const arrays::packet& p : got.packets)
        packets.append(fields_of(p));
    return { packets, got.counts };
}

} // namespace

void bind_arrays(py::module& m)
{
    m.def("_encode", &encode_array);
    m.def("_decode", &decode_array);
    m.def("_coherent_decode", &coherent_decode_array);
    m.def("_soft_decode", &soft_decode_array);
    m.def("_fade", &fade_array);
    m.def("_propagate", &propagate_array);
    m.def("_encode_packets", &encode_packet_array);
    m.def("_decode_packets", &decode_packet_array);
    m.attr("_default_max_rounds") = default_max_rounds;
}

} // namespace gr::gpsk
