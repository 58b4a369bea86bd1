// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "waveform/single_carrier/acquisition.h"
#include "waveform/single_carrier/preamble_search.h"
#include "waveform/single_carrier/symbol_tracker.h"
#include "waveform/waveform.h"

#include <cstdint>
#include <memory>
#include <optional>

namespace gr::gpsk {

//! The single carrier's synchroniser: preamble_search finds a burst, acquisition measures
//! it, and a symbol_tracker reads it.
class preamble_synchroniser : public synchroniser
{
public:
    /*!
     * \param tx_antennas the sender's, or 0 if unknown; it only refines the SNR
     * \param max_carrier_offset the range to each side, in cycles per symbol
     */
    preamble_synchroniser(int rx_antennas,
                          int tx_antennas,
                          int sps,
                          double max_carrier_offset);

    //! For measurements: the next burst lies ahead, with this as the truth. The search
    //! and the tracking stay off from then on.
    void assume(const synchronisation& truth);

    int antennas() const override { return d_antennas; }
    int chains() const override { return 1; }
    int oversampling() const override { return d_sps; }
    //! From 128 to 255 symbols.
    int tile_length() const override { return 2 << floor_log2(128 * d_sps - 1); }
    int impulse_length() const override;
    int flush_length() const override;
    bool hides_swapped_iq() const override { return true; } // both are real

    std::unique_ptr<demodulator> make_demodulator() const override;

    void restart(int64_t offset) override { d_search.restart(offset); }
    std::optional<sample_range> find(const history& samples) override;
    demodulator* acquire(const history& samples, bool in_payload) override;
    void expect_payload(const history& samples, int64_t end) override;

private:
    int d_antennas;
    int d_sps;
    preamble_search d_search;
    acquisition d_acquisition;
    symbol_tracker d_tracker;
    candidate d_found;
    bool d_searching = true;
    std::optional<synchronisation> d_truth;
};

} // namespace gr::gpsk
