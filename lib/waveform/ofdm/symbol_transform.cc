// SPDX-License-Identifier: GPL-3.0-or-later
#include "waveform/ofdm/symbol_transform.h"

#include "support/phasors.h"

#include <volk/volk.h>

namespace gr::gpsk {

symbol_transform::symbol_transform(const ofdm_shape& shape)
    : d_ones(shape.fft_size, 1),
      d_phasors(shape.fft_size, 1),
      d_fft(borrow_fft(shape.fft_size))
{
}

void symbol_transform::set_carrier(double carrier, bool is_swapped)
{
    d_is_swapped = is_swapped;
    rotate(d_ones.data(), static_cast<int>(d_ones.size()), 0, -carrier, d_phasors.data());
}

const sample* symbol_transform::operator()(const sample* window)
{
    (d_is_swapped ? volk_32fc_x2_multiply_conjugate_32fc : volk_32fc_x2_multiply_32fc)(
        d_fft->get_inbuf(), d_phasors.data(), window, d_phasors.size());
    d_fft->execute();
    return d_fft->get_outbuf();
}

} // namespace gr::gpsk
