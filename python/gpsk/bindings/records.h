// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "bindings.h"

#include <type_traits>

namespace gr::gpsk {

template <typename Record, typename Value>
struct record_field {
    const char* name;
    Value Record::*member;
};

template <typename Record, typename Value>
record_field(const char*, Value Record::*) -> record_field<Record, Value>;

//! Lets a struct be pickled and copied, as a dictionary of these fields.
template <typename Record, typename... Fields>
void add_pickling(py::class_<Record>& bound, Fields... fields)
{
    const auto state_of = [=](const Record& record) {
        return py::dict((py::arg(fields.name) = record.*fields.member)...);
    };
    const auto from_state = [=](const py::dict& state) {
        Record record;
        const auto restore = [&](const char* name, auto& value) {
            if (state.contains(name)) // an earlier release had fewer fields
                value = py::cast<std::decay_t<decltype(value)>>(state[name]);
        };
        (restore(fields.name, record.*fields.member), ...);
        return record;
    };
    // Without a __reduce__, pybind11 serves only pickle's protocols from 2 on.
    bound.def(py::pickle(state_of, from_state))
        .def("__reduce__", [=](const Record& record) {
            return py::make_tuple(py::module::import("copyreg").attr("__newobj__"),
                                  py::make_tuple(py::type::of<Record>()),
                                  state_of(record));
        });
}

//! Binds a struct of results, whose fields can only be read.
template <typename Record, typename... Fields>
void bind_results(py::class_<Record> bound, Fields... fields)
{
    (bound.def_readonly(fields.name, fields.member), ...);
    add_pickling(bound, fields...);
}

//! Binds a struct of settings, whose fields can be changed.
template <typename Record, typename... Fields>
void bind_settings(py::class_<Record> bound, Fields... fields)
{
    (bound.def_readwrite(fields.name, fields.member), ...);
    add_pickling(bound, fields...);
}

} // namespace gr::gpsk

//! An argument of those: a field's name and address.
#define FIELD(type, name) (record_field{ #name, &type::name })
