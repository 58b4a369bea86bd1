// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "sim/link_model.h"

#include <memory>

namespace gr::gpsk {

//! Alamouti with QAM of that order, told the channel or estimating it from pilots.
std::unique_ptr<link_model>
make_qam_link(int order, const sim_settings& settings, double snr_db);

} // namespace gr::gpsk
