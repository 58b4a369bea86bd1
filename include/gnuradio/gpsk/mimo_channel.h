// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>
#include <gnuradio/block.h>
#include <gnuradio/gpsk/channel_path.h>
#include <memory>
#include <string>
#include <utility>
#include <vector>

namespace gr::gpsk {

/*!
 * \brief A MIMO channel with multipath, in seconds and hertz.
 *
 * It has tx_antennas inputs (1 to 8) at sample_rate and rx_antennas outputs (1 to 64).
 * Each link has a mean power gain of 1. The noise's variance is symbol_energy over the
 * SNR: 1 suits the stream blocks, and gpsk::symbol_energy() gives the value at which
 * packet_rx reports snr_db.
 *
 * The paths are those of a profile from delay_profiles(), where tdl-a to tdl-e need the
 * rms delay_spread; or your own `paths`, scaled to unit power; or measured `taps` at the
 * sample rate, which are used as they are and do not fade. A delay may be 131,072
 * samples. In Python a path is (delay, power in dB) or (delay, power, line of sight), and
 * taps are an array [tx, rx, taps], 1-D for one link, or the name of its .npy file.
 *
 * Each path fades by Clarke's model with the maximum shift doppler_hz, or is drawn afresh
 * after each coherence_time; with neither, one draw holds. k_factor is the linear Rician
 * K. Antennas i and j of n correlate by tx_correlation or rx_correlation to the power
 * ((i - j) / (n - 1))^2, as in 3GPP's models. Their medium correlation is 0.3 at the base
 * station and 0.9 at the terminal, and their high one 0.9 at both.
 *
 * carrier_offset_hz is added to every frequency. clock_ppm, within 10,000, is by how much
 * the receiver samples faster. phase_noise_hz is the 3 dB linewidth of a Wiener process
 * that all antennas share. Tags move with delay() and with the clock. A seed gives the
 * same output however the stream is cut.
 */
class GPSK_API mimo_channel : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<mimo_channel>;
    static sptr make(int tx_antennas,
                     int rx_antennas,
                     double snr_db,
                     double sample_rate,
                     const std::string& profile = "flat",
                     double delay_spread = 0,
                     double doppler_hz = 0,
                     double tx_correlation = 0,
                     double rx_correlation = 0,
                     double carrier_offset_hz = 0,
                     double clock_ppm = 0,
                     double phase_noise_hz = 0,
                     uint64_t seed = 0,
                     double k_factor = 0,
                     double coherence_time = 0,
                     const std::vector<channel_path>& paths = {},
                     const channel_taps& taps = {},
                     double symbol_energy = 1);

    //! The samples that it adds to every path's delay: 16 if any lies between samples,
    //! and otherwise 0. A clock offset adds none, but holds the last 16 samples back.
    virtual int delay() const = 0;

    //! The mean SNR at each receive antenna, in dB.
    virtual double snr_db() const = 0;
    //! Change it, also while the flowgraph runs.
    virtual void set_snr_db(double snr_db) = 0;
    //! The signal's energy that the SNR refers to.
    virtual double symbol_energy() const = 0;
    //! Change it, also while the flowgraph runs.
    virtual void set_symbol_energy(double symbol_energy) = 0;
    //! The maximum Doppler shift.
    virtual double doppler_hz() const = 0;
    //! Change it, also while the flowgraph runs.
    virtual void set_doppler_hz(double doppler_hz) = 0;
    //! The carrier offset.
    virtual double carrier_offset_hz() const = 0;
    //! Change it, also while the flowgraph runs.
    virtual void set_carrier_offset_hz(double carrier_offset_hz) = 0;
    //! The phase noise's linewidth.
    virtual double phase_noise_hz() const = 0;
    //! Change it, also while the flowgraph runs.
    virtual void set_phase_noise_hz(double phase_noise_hz) = 0;

    //! Does the block's work on buffers of your own, one for each antenna, while it is in
    //! no running flowgraph. Returns how many samples it read and how many it wrote.
    virtual std::pair<int, int> pass(const gr_complex* const* in,
                                     int available,
                                     gr_complex* const* out,
                                     int room) = 0;
};

} // namespace gr::gpsk
