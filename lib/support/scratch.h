// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>

namespace gr::gpsk {

//! Room for so many values in a vector that serves as scratch space. It never shrinks, so
//! a job that is repeated allocates nothing.
template <typename Vector>
auto* room_for(size_t count, Vector& scratch)
{
    if (scratch.size() < count)
        scratch.resize(count);
    return scratch.data();
}

} // namespace gr::gpsk
