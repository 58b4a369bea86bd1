// SPDX-License-Identifier: GPL-3.0-or-later
#include "waveform/single_carrier/preamble_synchroniser.h"

#include "support/check.h"
#include "waveform/single_carrier/preamble.h"
#include "waveform/single_carrier/pulse.h"

#include <memory>
#include <utility>

namespace gr::gpsk {

preamble_synchroniser::preamble_synchroniser(int rx_antennas,
                                             int tx_antennas,
                                             int sps,
                                             double max_carrier_offset)
    : d_antennas(checked_rx_antennas(rx_antennas)),
      d_sps(checked_sps(sps)),
      d_search(rx_antennas, sps, max_carrier_offset),
      d_acquisition(rx_antennas, tx_antennas > 0 ? tx_antennas : max_tx_antennas, sps),
      d_tracker(rx_antennas, sps)
{
}

void preamble_synchroniser::assume(const synchronisation& truth)
{
    d_truth = truth;
    d_searching = false;
}

// If only one of the sender's antennas is heard, its segments stand alone.
int preamble_synchroniser::impulse_length() const
{
    return format::segment_length / 4 * d_sps;
}

int preamble_synchroniser::flush_length() const
{
    return (2 * format::pulse_reach + format::guard_length) * d_sps;
}

std::unique_ptr<demodulator> preamble_synchroniser::make_demodulator() const
{
    return std::make_unique<symbol_tracker>(d_antennas, d_sps);
}

std::optional<sample_range> preamble_synchroniser::find(const history& samples)
{
    const int length = format::preamble_length * d_sps;
    if (d_searching) {
        const std::optional<candidate> found = d_search.next(samples);
        if (!found)
            return std::nullopt;
        d_found = *found;
    } else if (d_truth && samples.end() >= d_truth->first_symbol.whole + 2 * length) {
        d_found.first_symbol = d_truth->first_symbol;
    } else {
        return std::nullopt;
    }
    return sample_range{ d_found.first_symbol.whole,
                         d_found.first_symbol.whole + length };
}

demodulator* preamble_synchroniser::acquire(const history& samples, bool in_payload)
{
    // Independent noise on many antennas seldom looks like a preamble on all of them, so
    // the search asks less evidence of each. A payload is the same signal on all, and can
    // do so as easily as on one. Within it, each must pass a lone antenna's threshold.
    if (d_searching && in_payload &&
        d_found.evidence / d_antennas < evidence_threshold(1))
        return nullptr;
    const synchronisation sync = d_searching ? d_acquisition.refine(samples, d_found)
                                             : *std::exchange(d_truth, std::nullopt);
    d_acquisition.measure(samples, sync);
    if (d_searching && !d_acquisition.is_significant(d_found.evidence))
        return nullptr;
    d_tracker.start(sync,
                    d_acquisition.levels(),
                    d_searching,
                    d_acquisition.echoes(),
                    !d_searching || d_acquisition.is_certain());
    return &d_tracker;
}

void preamble_synchroniser::expect_payload(const history& samples, int64_t end)
{
    d_search.watch(samples, { d_tracker.preamble().end, end }, d_acquisition.levels());
}

} // namespace gr::gpsk
