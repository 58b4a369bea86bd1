// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "sim/codec.h"
#include <cstdint>
#include <gnuradio/gpsk/simulator.h>
#include <memory>

namespace gr::gpsk {

//! Sends indices through a model of the link and decodes them. One serves one thread.
class link_model
{
public:
    virtual ~link_model() = default;

    //! What comes out depends only on the arguments. `decoded` has room for `count`.
    virtual void
    send(uint64_t seed, const int32_t* sent, int count, int32_t* decoded) = 0;
};

//! The model that the settings ask for. It uses the codec, which must outlive it.
std::unique_ptr<link_model>
make_link_model(codec& c, const sim_settings& settings, double snr_db);

} // namespace gr::gpsk
