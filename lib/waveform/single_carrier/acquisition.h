// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "waveform/levels.h"
#include "waveform/single_carrier/preamble.h"
#include "waveform/single_carrier/preamble_search.h"

#include <array>
#include <vector>

namespace gr::gpsk {

//! Where a packet's symbols lie, and on what carrier.
struct synchronisation {
    instant first_symbol;
    double carrier = 0;      //!< cycles per symbol
    double clock_offset = 0; //!< by which a symbol is longer than sps samples, as a share
};

//! Measures a candidate's timing, carrier and levels on its preamble. Each segment may
//! have any gain, so the estimates hold whichever antennas send.
class acquisition
{
public:
    acquisition(int rx_antennas, int tx_antennas, int sps);

    //! The timing and the carrier that explain the most of the preamble.
    synchronisation refine(const history& samples, const candidate& found);

    //! Measures the levels, which levels() then gives.
    void measure(const history& samples, const synchronisation& sync);
    const std::vector<antenna_levels>& levels() const { return d_levels; }

    struct echo_measures {
        double delay_spread; //!< rms, in symbols; it is rough, and ends at about 4
        bool exceed_noise;
    };
    //! After measure(): from what the preamble, some symbols early or late, explains of
    //! the residuals.
    echo_measures echoes() const;

    //! After measure(): whether a candidate's evidence still passes, now that the noise's
    //! correlation between the antennas is known. The search takes it to be independent,
    //! but a foreign signal that reaches every antenna counts as only one of them.
    bool is_significant(double evidence) const;
    //! The same with a noise level for each segment. At the edge of a foreign burst one
    //! segment outweighs the rest, and matches by chance far more often than eight do.
    bool is_certain() const;

private:
    //! The filter's symbols times the preamble's, for each antenna: on time and, unless
    //! `spacing` is 0, so many symbols early and late.
    void despread(const history& samples, const synchronisation& sync, double spacing);
    void find_lags();
    void find_levels();
    double carrier_error() const;
    double timing_error();
    double weight(int antenna) const;
    double evidence_needed(double dimensions) const;

    int d_tx_antennas;
    int d_sps;
    matched_filter d_filter;
    planes d_filtered;
    streams d_symbols; // after measure(), the first preamble's length holds the residuals
    std::vector<antenna_levels> d_levels;
    //! For each antenna, the power of each segment's mean.
    std::vector<std::array<double, format::segment_count>> d_powers;
    streams d_lags; // each antenna's autocorrelation within the segments
};

} // namespace gr::gpsk
