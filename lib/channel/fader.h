// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "channel/clarke_gains.h"

#include <cstdint>
#include <memory>
#include <vector>

namespace gr::gpsk {

//! What gr::gpsk::fading_channel takes; its header gives the meanings.
struct channel_settings {
    int tx_antennas = 1;
    int rx_antennas = 1;
    double snr_db = 0;
    int64_t coherence = 0;
    double doppler = 0;
    double k_factor = 0;
    uint64_t seed = 0;
};

//! The noise's variance at an SNR. Refuses an SNR that is not a number or absurdly low.
double noise_variance(double snr_db);

//! Refuses a Doppler shift that is out of range or comes with block fading.
double checked_doppler(double doppler, int64_t coherence);

//! The share of a link's power that is scattered, 1 / (K + 1). Refuses a negative K.
double scattered_power(double k_factor);

//! A flat MIMO fading channel with noise.
class fader
{
public:
    explicit fader(const channel_settings& settings);

    const channel_settings& settings() const { return d_settings; }
    int links() const { return d_settings.tx_antennas * d_settings.rx_antennas; }
    void set_snr_db(double snr_db);
    void set_doppler(double doppler);

    //! `gains`, unless null, receives links() values for each sample.
    void
    run(const sample* const* in, int count, sample* const* out, sample* gains = nullptr);

private:
    void draw_tile();
    void copy_gains(int count, sample* gains) const;

    channel_settings d_settings;
    float d_noise_level = 0;
    random_source d_noise_source;
    std::unique_ptr<gain_process> d_scattered;
    clarke_gains* d_clarke = nullptr;   // d_scattered, unless the gains come in blocks
    std::vector<float> d_line_of_sight; // a value for each row of d_gains, or none
    planes d_sent;
    planes d_gains;
    planes d_noise;
    int d_used = tile_size; // samples of the tile
};

} // namespace gr::gpsk
