// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "waveform/single_carrier/acquisition.h"
#include "waveform/single_carrier/timing_loop.h"
#include "waveform/waveform.h"

#include <any>
#include <cstdint>
#include <vector>

namespace gr::gpsk {

/*!
 * The single carrier's demodulator. It reads a burst's symbols a stretch at a time, while
 * it follows the sender's clock. A timing_detector measures each stretch, and a
 * timing_loop weighs that by its SNR, and so coasts through a fade.
 */
class symbol_tracker : public demodulator
{
public:
    symbol_tracker(int antennas, int sps);

    //! Takes up a burst. Without `tracking` it never corrects `sync`.
    void start(const synchronisation& sync,
               const std::vector<antenna_levels>& levels,
               bool tracking,
               acquisition::echo_measures echoes = {},
               bool is_certain = true);

    sample_range preamble() const override;
    bool is_certain() const override { return d_state.is_certain; }
    bool has_echoes() const override { return d_state.has_echoes; }
    const burst_report& report() override { return d_state.report; }

    void rewind() override;
    int64_t position() const override { return d_state.next.whole; }
    void save(std::any& bookmark) const override { write_bookmark(d_state, bookmark); }
    void resume(const std::any& bookmark) override
    {
        d_state = std::any_cast<const state&>(bookmark);
    }

    int most_slots() const override;
    int64_t end_of(int slots) const override;
    const streams& read(const history& samples, int slots) override;

private:
    struct state {
        synchronisation sync;
        std::vector<antenna_levels> preamble_levels;
        bool is_tracking = true;
        bool is_certain = true;
        bool has_echoes = false;
        burst_report report;

        std::vector<antenna_levels> levels;
        instant next;
        timing_loop loop;
    };

    void advance(double symbols);
    antenna_levels follow_levels(int antenna, double power, int slots);

    int d_sps;
    matched_filter d_filter;
    planes d_filtered; // values, then slopes
    streams d_symbols;
    state d_state;
};

} // namespace gr::gpsk
