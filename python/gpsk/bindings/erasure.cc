// SPDX-License-Identifier: GPL-3.0-or-later
#include "block_class.h"
#include "erasure/reed_solomon.h"
#include "erasure/stream_receiver.h"
#include "erasure/stream_sender.h"

#include <gnuradio/gpsk/erasure_decoder.h>
#include <gnuradio/gpsk/erasure_encoder.h>

#include <cstdint>
#include <map>
#include <string>
#include <string_view>
#include <vector>

namespace gr::gpsk {
namespace {

using byte_rows = py::array_t<uint8_t, py::array::c_style>;

std::vector<uint8_t*> row_starts(byte_rows& rows)
{
    std::vector<uint8_t*> starts(rows.mutable_unchecked<2>().shape(0));
    for (size_t row = 0; row < starts.size(); ++row)
        starts[row] = rows.mutable_data() + row * rows.shape(1);
    return starts;
}

py::bytes as_python_bytes(const erasure::bytes& data)
{
    return { reinterpret_cast<const char*>(data.data()), data.size() };
}

py::bytes repair_row(byte_rows data, int index)
{
    const int length = static_cast<int>(data.shape(1));
    erasure::bytes row(length);
    erasure::make_repair(row_starts(data), index, { row.data() }, length);
    return as_python_bytes(row);
}

void restore_rows(byte_rows rows, const std::vector<int>& indices)
{
    erasure::restore(row_starts(rows), indices, static_cast<int>(rows.shape(1)));
}

//! What a stream's sender and its receiver have in common.
template <typename Coder>
py::class_<Coder> bind_stream_coder(py::module& m, const char* name)
{
    return py::class_<Coder>(m, name)
        .def("push",
             [](Coder& coder, const py::bytes& given, double now) {
                 const std::string_view data = given;
                 coder.push(
                     reinterpret_cast<const uint8_t*>(data.data()), data.size(), now);
             })
        .def("poll", &Coder::poll)
        .def("flush", &Coder::flush)
        .def("take", [](Coder& coder) {
            std::vector<py::bytes> ready;
            for (const erasure::bytes& each : coder.take())
                ready.push_back(as_python_bytes(each));
            return ready;
        });
}

} // namespace

void bind_erasure(py::module& m)
{
    BLOCK(erasure_encoder)
        .def(py::init(&erasure_encoder::make),
             "data"_a = 8,
             "repair"_a = 4,
             "packet_size"_a = 1504,
             "pause"_a = 0.1)
        .def(METHOD(erasure_encoder, refused_messages));

    BLOCK(erasure_decoder)
        .def(py::init(&erasure_decoder::make), "timeout"_a = 0.5)
        .def(METHOD(erasure_decoder, packets))
        .def(METHOD(erasure_decoder, datagrams))
        .def(METHOD(erasure_decoder, repaired_packets))
        .def(METHOD(erasure_decoder, lost_packets))
        .def(METHOD(erasure_decoder, lost_datagrams))
        .def(METHOD(erasure_decoder, foreign_packets))
        .def(METHOD(erasure_decoder, restarts));

    // For the commands, which keep the time and the pace themselves.
    m.def("_repair_row", &repair_row);
    m.def("_restore_rows", &restore_rows, "rows"_a.noconvert(), "indices"_a);
    bind_stream_coder<erasure::stream_sender>(m, "_stream_sender")
        .def(py::init<int, int, int, double, uint32_t>());
    bind_stream_coder<erasure::stream_receiver>(m, "_stream_receiver")
        .def(py::init<double>())
        .def("counts", [](const erasure::stream_receiver& receiver) {
            const erasure::stream_counts& all = receiver.counts();
            return std::map<std::string, uint64_t>{
                { "packets", all.packets },
                { "datagrams", all.datagrams },
                { "repaired_packets", all.repaired_packets },
                { "lost_packets", all.lost_packets },
                { "lost_datagrams", all.lost_datagrams },
                { "foreign_packets", all.foreign_packets },
                { "restarts", all.restarts }
            };
        });
}

} // namespace gr::gpsk
