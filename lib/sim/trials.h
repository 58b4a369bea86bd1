// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "sim/link_model.h"

#include <memory>

namespace gr::gpsk {

//! The model that the settings ask for, for a unitary code.
std::unique_ptr<link_model>
make_unitary_link(std::unique_ptr<codec> c, const sim_settings& settings, double snr_db);

} // namespace gr::gpsk
