// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>
#include <gnuradio/gpsk/api.h>
#include <gnuradio/sync_block.h>
#include <memory>

namespace gr::gpsk {

/*!
 * \brief Flat fading with white Gaussian noise, from 1-8 antennas to 1-64 antennas.
 *
 * It joins tx_antennas inputs to rx_antennas outputs.
 *
 * The links are independent and have unit mean power. The noise has variance
 * 10^(-snr_db / 10), so snr_db is the SNR at each receive antenna when the transmit
 * power sums to 1; infinity turns the noise off.
 *
 * coherence is the number of samples for which the gains hold before a fresh draw
 * (0: for ever). doppler is the maximum Doppler shift over the sample rate, up to 0.5,
 * and gives Clarke's spectrum. Setting both is an error. k_factor is the linear Rician
 * K: 0 is Rayleigh, and infinity leaves only the fixed line of sight. The output
 * depends on the seed alone, and 0 is a seed like any other.
 *
 * One more output, which is optional, gives the true gains: for each sample, a vector
 * whose element m * rx_antennas + n is the gain from antenna m to antenna n. Tags go
 * to every output, and one that is on several inputs goes once.
 */
class GPSK_API fading_channel : virtual public gr::sync_block
{
public:
    using sptr = std::shared_ptr<fading_channel>;

    static sptr make(int tx_antennas,
                     int rx_antennas,
                     double snr_db,
                     int64_t coherence = 0,
                     double doppler = 0.0,
                     double k_factor = 0.0,
                     uint64_t seed = 0);

    //! The SNR at each receive antenna, in dB.
    virtual double snr_db() const = 0;
    //! Change the SNR, also while the flowgraph runs.
    virtual void set_snr_db(double snr_db) = 0;
    //! The maximum Doppler shift over the sample rate.
    virtual double doppler() const = 0;
    //! Change the Doppler shift, also while the flowgraph runs. The gains do not jump.
    virtual void set_doppler(double doppler) = 0;
};

} // namespace gr::gpsk
