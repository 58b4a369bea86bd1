// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/gpsk/constellation.h>

#include <string>

namespace gr::gpsk {

/*!
 * \brief A GPSK Constellation in Companion's C++ output.
 *
 * Companion knows only a few types of variable, so it gets and sets this one as a spec.
 * The blocks take it as a code, and other fields can say code.size(), as in Python.
 */
class constellation_variable
{
public:
    explicit constellation_variable(const std::string& spec)
        : d_code(constellation::make(spec))
    {
    }

    constellation_variable& operator=(const std::string& spec)
    {
        d_code = constellation::make(spec);
        return *this;
    }

    operator std::string() const { return d_code->spec(); }
    operator constellation::sptr() const { return d_code; }

    const std::string& name() const { return d_code->name(); }
    int size() const { return d_code->size(); }
    int block_length() const { return d_code->block_length(); }
    int coordinates() const { return d_code->coordinates(); }
    double rate() const { return d_code->rate(); }
    int group_length() const { return d_code->group_length(); }
    int group_bits() const { return d_code->group_bits(); }

private:
    constellation::sptr d_code;
};

} // namespace gr::gpsk
