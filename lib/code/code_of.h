// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "code/code.h"
#include "support/check.h"

#include <gnuradio/gpsk/constellation.h>

#include <memory>

namespace gr::gpsk {

//! A constellation's definition. Refuses a null pointer.
inline const std::shared_ptr<const code>&
code_of(const constellation::sptr& constellation)
{
    return present(constellation)->definition();
}

} // namespace gr::gpsk
