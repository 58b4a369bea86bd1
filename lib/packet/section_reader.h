// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "code/grouping.h"
#include "spacetime/correlator.h"
#include "spacetime/detector.h"
#include "spacetime/second_reading.h"
#include "spacetime/soft_detector.h"
#include "waveform/single_carrier/symbol_tracker.h"

namespace gr::gpsk {

//! The codewords of a packet whose statistics a receiver keeps for display.
constexpr int shown_codewords = 1024;

//! Demodulates one section of a packet, a reference and its codewords, into LLRs.
class section_reader
{
public:
    //! `most_bits` is the longest section, for which it makes room at once.
    section_reader(const std::shared_ptr<const code>& c,
                   int antennas,
                   int most_bits,
                   bool feedback = false);

    //! With `reporting` it also keeps decisions() and statistics().
    void start(int bits, bool reporting);

    bool is_complete() const { return d_blocks_read > d_codewords; }
    //! The symbols that the next call of read() takes.
    int next_symbols() const;
    void read(symbol_tracker& tracker, const history& samples);

    //! Once complete: one for each bit. Hard decisions all have the same size.
    const float* llrs() const { return d_llrs.data(); }
    const std::vector<int32_t>& decisions() const { return d_decisions; }
    const std::vector<sample>& statistics() const { return d_statistics; }

    bool is_soft() const { return d_soft.has_value(); }
    bool can_read_again() const { return d_second.has_value(); }
    //! Once complete: new LLRs, with the decoder's own decisions fed back.
    void read_again();
    //! The same for a soft code, with the bits that the FEC takes to have been sent.
    void read_again(const bytes& bits, float memory);

private:
    void demodulate(const_rows u, int first, int count);
    void keep_statistics(const_rows u, int count);
    void spread(const std::vector<int32_t>& decisions);

    int d_block_length;
    int d_coordinates;
    grouping d_groups;
    differential_correlator d_correlator;
    detector d_detector;
    std::optional<soft_detector> d_soft; // if the code has 2^b codewords
    std::optional<second_reading> d_second;
    std::vector<int32_t> d_second_decisions;
    bool d_reporting = false;
    int d_codewords = 0;
    int d_blocks_read = 0;
    std::vector<float> d_llrs;
    std::vector<int32_t> d_decisions;
    std::vector<sample> d_statistics;
    streams d_unit_statistics;
};

} // namespace gr::gpsk
