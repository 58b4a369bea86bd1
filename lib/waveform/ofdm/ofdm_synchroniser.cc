// SPDX-License-Identifier: GPL-3.0-or-later
#include "waveform/ofdm/ofdm_synchroniser.h"

#include "support/check.h"

#include <algorithm>
#include <memory>

namespace gr::gpsk {

ofdm_synchroniser::ofdm_synchroniser(int antennas,
                                     const ofdm_shape& shape,
                                     double max_carrier_offset)
    : d_antennas(checked_rx_antennas(antennas)),
      d_shape(shape),
      d_search(antennas, shape),
      d_acquisition(antennas,
                    shape,
                    std::max(in_range("max_carrier_offset", max_carrier_offset, 0.0, 0.5),
                             2.0 / shape.fft_size)),
      d_demodulator(antennas, shape)
{
}

std::unique_ptr<demodulator> ofdm_synchroniser::make_demodulator() const
{
    return std::make_unique<ofdm_demodulator>(d_antennas, d_shape);
}

std::optional<sample_range> ofdm_synchroniser::find(const history& samples)
{
    const std::optional<repetition> found = d_search.next(samples);
    if (!found)
        return std::nullopt;
    d_found = *found;
    return sample_range{ found->first_sample,
                         found->first_sample + d_shape.preamble_length() };
}

demodulator* ofdm_synchroniser::acquire(const history& samples, bool in_payload)
{
    // A payload is the same signal on every antenna, and an echo narrows its band. So it
    // looks like a preamble more easily than noise does, and this saves measuring each.
    constexpr double least_evidence_in_payload = 40;
    if (in_payload && d_found.evidence < least_evidence_in_payload * d_antennas)
        return nullptr;
    const ofdm_lock* const lock = d_acquisition.acquire(samples, d_found);
    if (!lock)
        return nullptr;
    d_demodulator.start(*lock);
    return &d_demodulator;
}

} // namespace gr::gpsk
