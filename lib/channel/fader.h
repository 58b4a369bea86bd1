// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "channel/fading_path.h"
#include "channel/oscillator.h"
#include <gnuradio/gpsk/channel_path.h>

#include <cstdint>
#include <memory>
#include <vector>

namespace gr::gpsk {

//! A channel in samples and cycles per sample, the one unit behind every interface. The
//! header of gr::gpsk::mimo_channel gives the meanings.
struct channel_settings {
    int tx_antennas = 1;
    int rx_antennas = 1;
    double snr_db = 0;
    int64_t coherence = 0;
    double doppler = 0;
    double k_factor = 0;
    uint64_t seed = 0;
    double tx_correlation = 0;
    double rx_correlation = 0;
    double phase_noise = 0;
    double carrier_offset = 0;
    double symbol_energy = 1;
    std::vector<channel_path> paths{ {} }; //!< their powers are scaled to add up to 1
    channel_taps taps{};                   //!< in place of the paths
    //! Whether a Doppler of 0 will stay so, which makes a channel much quicker to start.
    bool doppler_is_final = false;
};

//! The noise's variance at an SNR. Refuses an SNR that is not a number or absurdly low.
double noise_variance(double snr_db);

//! Refuses a Doppler shift that is out of range or comes with block fading.
double checked_doppler(double doppler, int64_t coherence);

double checked_symbol_energy(double symbol_energy);

//! The share of a link's power that is scattered, 1 / (K + 1). Refuses a negative K.
double scattered_power(double k_factor);

//! A MIMO channel: paths that fade, noise, and the oscillators. All that it lacks is a
//! clock offset, which a resampler before it gives.
class fader
{
public:
    explicit fader(const channel_settings& settings);

    const channel_settings& settings() const { return d_settings; }
    int links() const { return d_settings.tx_antennas * d_settings.rx_antennas; }
    //! The samples that it adds to every delay, to interpolate between samples.
    int latency() const { return d_latency; }

    // The first two apply at once, and the others from the next tile.
    void set_snr_db(double snr_db);
    void set_symbol_energy(double symbol_energy);
    void set_doppler(double doppler);
    void set_carrier_offset(double carrier_offset);
    void set_phase_noise(double linewidth);

    //! `gains`, unless null, receives links() values for each sample: those of the first
    //! path, as the oscillators turn them.
    void
    run(const sample* const* in, int count, sample* const* out, sample* gains = nullptr);

private:
    void draw_tile();
    void copy_gains(int count, sample* gains) const;

    channel_settings d_settings;
    antenna_correlation d_correlation;
    int d_latency;
    std::vector<fading_path> d_paths;
    delay_line d_sent;
    random_source d_noise_source;
    float d_noise_level = 0;
    oscillator d_oscillator;
    bool d_is_turned = false; // in this tile
    planes d_noise;
    planes d_phasors;
    planes d_delayed;
    planes d_sums;
    int d_used = tile_size; // samples of the tile
};

} // namespace gr::gpsk
