// SPDX-License-Identifier: GPL-3.0-or-later
// What the commands do for every sample or packet. None of it is public.
#include "arrays/interleaving.h"
#include "bindings.h"

#include <gnuradio/basic_block.h>

#include <cstdint>
#include <stdexcept>
#include <string_view>
#include <utility>
#include <vector>

namespace gr::gpsk {
namespace {

using contiguous_samples = py::array_t<sample, py::array::c_style>;

void check_channel(const py::array& channel, py::ssize_t count)
{
    if (channel.ndim() != 1 || channel.size() != count)
        throw std::invalid_argument("each channel must have one sample for each frame");
}

//! `frames` is [count][channels].
void deinterleave_into(const contiguous_samples& frames,
                       std::vector<contiguous_samples> channels)
{
    if (frames.ndim() != 2 || frames.shape(1) != py::ssize_t_cast(channels.size()))
        throw std::invalid_argument("each frame must have one sample for each channel");
    std::vector<sample*> starts;
    for (contiguous_samples& channel : channels) {
        check_channel(channel, frames.shape(0));
        starts.push_back(channel.mutable_data());
    }
    arrays::deinterleave(frames.data(), frames.shape(0), starts);
}

contiguous_samples interleaved(const std::vector<contiguous_samples>& channels)
{
    const py::ssize_t count = channels.at(0).size();
    std::vector<const sample*> starts;
    for (const contiguous_samples& channel : channels) {
        check_channel(channel, count);
        starts.push_back(channel.data());
    }
    contiguous_samples frames({ count, py::ssize_t_cast(channels.size()) });
    arrays::interleave(starts, count, frames.mutable_data());
    return frames;
}

//! pmt's own functions pass the bytes through a list of Python numbers.
pmt::pmt_t pdu_of(const py::bytes& payload)
{
    const std::string_view data = payload;
    const auto* const first = reinterpret_cast<const uint8_t*>(data.data());
    return pmt::cons(pmt::PMT_NIL, pmt::init_u8vector(data.size(), first));
}

//! The metadata and the bytes of each PDU that waits at a port.
std::vector<std::pair<pmt::pmt_t, py::bytes>> take_pdus(basic_block& queue,
                                                        const pmt::pmt_t& port)
{
    std::vector<std::pair<pmt::pmt_t, py::bytes>> pdus;
    while (const pmt::pmt_t pdu = queue.delete_head_nowait(port)) {
        size_t length = 0;
        const uint8_t* const data = pmt::u8vector_elements(pmt::cdr(pdu), length);
        pdus.emplace_back(pmt::car(pdu),
                          py::bytes(reinterpret_cast<const char*>(data), length));
    }
    return pdus;
}

//! A dictionary's symbols, real numbers and vectors of floats.
py::dict plain_fields(const pmt::pmt_t& metadata)
{
    py::dict fields;
    for (pmt::pmt_t rest = metadata; pmt::is_pair(rest); rest = pmt::cdr(rest)) {
        const py::str key = pmt::symbol_to_string(pmt::caar(rest));
        const pmt::pmt_t value = pmt::cdar(rest);
        if (pmt::is_symbol(value))
            fields[key] = pmt::symbol_to_string(value);
        else if (pmt::is_real(value))
            fields[key] = pmt::to_double(value);
        else if (pmt::is_f32vector(value))
            fields[key] = pmt::f32vector_elements(value);
    }
    return fields;
}

} // namespace

void bind_transfer(py::module& m)
{
    py::module::import("pmt"); // registers pmt_t
    // A converted channel would be a copy, and the samples would not reach the original.
    m.def("_deinterleave", &deinterleave_into, "frames"_a, "channels"_a.noconvert());
    m.def("_interleave", &interleaved);
    m.def("_pdu", &pdu_of);
    m.def("_take_pdus", &take_pdus);
    m.def("_plain_fields", &plain_fields);
}

} // namespace gr::gpsk
