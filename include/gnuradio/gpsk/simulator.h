// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/gpsk/codebook.h>
#include <gnuradio/gpsk/constellation.h>
#include <gnuradio/gpsk/qam_codebook.h>

#include <cstdint>
#include <functional>
#include <memory>
#include <vector>

namespace gr::gpsk {

/*!
 * \brief The link that a simulator models.
 *
 * By default a trial is the paper's: the reference I and one codeword go through a fresh
 * Rayleigh channel. With a Doppler shift the trials are the codewords of a continuous
 * stream through the fading channel block's model.
 *
 * With a frame_len, a reference comes before every so many codewords, and without Doppler
 * the channel is fresh for each frame. memory is the decoder's, and needs frames or
 * Doppler.
 *
 * Antennas i and j of n correlate by a^(((i - j) / (n - 1))^2), where a is tx_correlation
 * or rx_correlation. phase_noise is the 3 dB linewidth, over the slot rate, of a Wiener
 * phase that all antennas share. The gains that a coherent receiver is told include it.
 *
 * pilot_interval, up to 1,024, is for a qam_codebook. A pilot block then comes before
 * every so many codewords, and the receiver is not told the gains, whatever coherent
 * says. It finds each slot's by Wiener interpolation from the 32 nearest pilots, knowing
 * the SNR, the Doppler shift, K and the linewidth. Without Doppler it has only the pilots
 * of the frame, or with no frame_len one pilot, whose codewords share a fresh channel
 * with it.
 */
struct sim_settings {
    int rx_antennas = 1;
    int tx_antennas = 0;   //!< 0 means T
    bool coherent = false; //!< plain encoding, and a receiver that knows the gains
    double k_factor = 0;   //!< the linear Rician K
    double doppler = 0;    //!< the maximum shift over the sample rate
    uint64_t seed = 0;
    int frame_len = 0;
    double memory = 0;
    double tx_correlation = 0;
    double rx_correlation = 0;
    double phase_noise = 0;
    int pilot_interval = 0;
};

//! What one chunk of trials gave. Bits count in whole groups, as the demapper's do.
struct sim_counts {
    uint64_t trials = 0;
    uint64_t errors = 0;
    uint64_t bits = 0;
    uint64_t bit_errors = 0;
    uint64_t frames = 0; //!< whole ones; 0 without a frame_len
    uint64_t frame_errors = 0;
};

class link_model;

/*!
 * \brief Monte Carlo trials of a code, on the kernels that the blocks use.
 *
 * The trials form one endless sequence, cut into chunks. A chunk's counts depend only on
 * the settings, the SNR and its number, so threads, machines and later runs can share
 * the work in any way. Every SNR meets the same fading and the same noise, scaled.
 */
class GPSK_API simulator
{
public:
    simulator(const constellation::sptr& code, const sim_settings& settings);
    simulator(const codebook::sptr& code, const sim_settings& settings);
    simulator(const qam_codebook::sptr& code, const sim_settings& settings);

    //! The code's bits per slot, times P / (P + 1) with a pilot_interval of P.
    double rate() const { return d_rate; }

    //! The trials in a chunk.
    int chunk_trials() const { return d_chunk_trials; }

    /*!
     * Runs `trials` trials from the start of chunk `first_chunk`, on `jobs` threads (0 is
     * every core), and returns each chunk's counts. The last chunk may be a short one.
     * One call takes up to 65,536 chunks. Several threads may call it at once.
     */
    std::vector<sim_counts>
    run(double snr_db, uint64_t first_chunk, uint64_t trials, int jobs = 0) const;

private:
    using link_factory = std::function<std::unique_ptr<link_model>(double snr_db)>;
    simulator(link_factory make_link, const sim_settings& settings);

    link_factory d_make_link;
    sim_settings d_settings;
    int d_chunk_trials = 0;
    double d_rate = 0;
};

//! The cores that this process may run on.
GPSK_API int usable_cores();

} // namespace gr::gpsk
