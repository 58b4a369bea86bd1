// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "waveform/ofdm/ofdm_acquisition.h"

#include <any>
#include <cstdint>
#include <vector>

namespace gr::gpsk {

/*!
 * Reads a burst's symbols at the preamble's timing and carrier.
 *
 * It tracks neither. Codewords are differential, so the first pass hardly minds a slow
 * turn, and the iterative receiver takes that out with its decisions. A packet that is
 * long enough for 40 ppm to use up half of the prefix has a code too robust to mind.
 */
class ofdm_demodulator : public demodulator
{
public:
    ofdm_demodulator(int antennas, const ofdm_shape& shape);

    void start(const ofdm_lock& lock);

    sample_range preamble() const override;
    bool is_certain() const override { return d_state.lock.is_certain; }
    bool has_echoes() const override { return d_state.lock.has_echoes; }
    const burst_report& report() override;

    void rewind() override;
    int64_t position() const override;
    void save(std::any& bookmark) const override { write_bookmark(d_state, bookmark); }
    void resume(const std::any& bookmark) override;

    int most_slots() const override;
    int64_t end_of(int slots) const override;
    const streams& read(const history& samples, int slots) override;

private:
    struct state {
        ofdm_lock lock;
        // These two are for each antenna and subcarrier.
        std::vector<float> scales;
        std::vector<float> energies; // of the slots so far, once scaled
        int symbol = 0;              // the next, counting the preamble's
    };

    ofdm_shape d_shape;
    symbol_transform d_transform;
    state d_state;
    streams d_slots;
    burst_report d_report;
};

} // namespace gr::gpsk
