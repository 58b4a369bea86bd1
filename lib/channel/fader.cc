// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/fader.h"

#include "channel/clarke_gains.h"
#include "channel/mixing.h"
#include "support/check.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace gr::gpsk {
namespace {

enum stream : uint64_t {
    noise_stream,
    scatter_stream,
    line_of_sight_stream,
    phase_noise_stream
};

//! A path that fades costs a filter and a Doppler process.
constexpr size_t most_paths = 1024;

const channel_settings& checked(const channel_settings& settings)
{
    in_range("tx_antennas", settings.tx_antennas, 1, max_tx_antennas);
    checked_rx_antennas(settings.rx_antennas);
    not_negative("coherence", settings.coherence);
    not_negative("k_factor", settings.k_factor);
    in_range<size_t>("the number of paths", settings.paths.size(), 1, most_paths);
    for (const channel_path& path : settings.paths) {
        in_range<double>("a path's delay in samples", path.delay, 0, longest_delay);
        in_range("a path's power in dB", path.power_db, -300.0, 300.0);
    }
    return settings;
}

//! A delay as near as this to a whole sample is one: seconds seldom convert exactly.
double snapped(double delay)
{
    return std::abs(delay - std::round(delay)) < 1e-9 ? std::round(delay) : delay;
}

int latency_of(const std::vector<channel_path>& paths)
{
    const auto is_whole = [](const channel_path& path) {
        return snapped(path.delay) == std::round(path.delay);
    };
    return std::all_of(paths.begin(), paths.end(), is_whole) ? 0 : interpolator_reach;
}

std::unique_ptr<gain_process>
scattering(const channel_settings& settings, float power, uint64_t seed)
{
    const int links = settings.tx_antennas * settings.rx_antennas;
    if (power == 0)
        return nullptr;
    if (settings.coherence > 0)
        return std::make_unique<block_gains>(links, power, settings.coherence, seed);
    if (settings.doppler == 0 && settings.doppler_is_final)
        return std::make_unique<block_gains>(links, power, INT64_MAX, seed);
    return std::make_unique<clarke_gains>(links, power, seed);
}

std::vector<fading_path> fading_paths(const channel_settings& settings, int latency)
{
    double total = 0;
    for (const channel_path& path : settings.paths)
        total += std::pow(10, path.power_db / 10);
    std::vector<fading_path> paths;
    for (const channel_path& path : settings.paths) {
        const uint64_t seed =
            paths.empty() ? settings.seed : derive_seed(~settings.seed, paths.size());
        const double power = std::pow(10, path.power_db / 10) / total;
        const auto scattered = static_cast<float>(
            path.line_of_sight ? 0 : scattered_power(settings.k_factor));
        paths.emplace_back(settings.tx_antennas,
                           settings.rx_antennas,
                           latency + snapped(path.delay),
                           scattering(settings,
                                      static_cast<float>(power * scattered),
                                      derive_seed(seed, scatter_stream)),
                           draw_line_of_sight(settings.tx_antennas * settings.rx_antennas,
                                              power * (1.0 - scattered),
                                              derive_seed(seed, line_of_sight_stream)));
    }
    return paths;
}

//! A path for each delay at which any link has a tap.
std::vector<fading_path> measured_paths(const channel_settings& settings)
{
    const channel_taps& taps = settings.taps;
    const size_t length = taps[0].empty() ? 0 : taps[0][0].size();
    in_range<size_t>("the number of taps", length, 1, longest_delay + 1);
    std::vector<std::vector<float>> gains(length);
    for (const auto& from_antenna : taps) {
        if (static_cast<int>(taps.size()) != settings.tx_antennas ||
            static_cast<int>(from_antenna.size()) != settings.rx_antennas)
            refuse("taps is for {} x {} antennas, and the channel has {} x {} (the order "
                   "is transmit, receive, delay)",
                   taps.size(),
                   from_antenna.size(),
                   settings.tx_antennas,
                   settings.rx_antennas);
        for (const std::vector<sample>& link : from_antenna) {
            if (link.size() != length)
                refuse("taps has links of {} and {} taps: give each as many",
                       length,
                       link.size());
            for (size_t delay = 0; delay < length; ++delay)
                gains[delay].insert(gains[delay].end(),
                                    { link[delay].real(), link[delay].imag() });
        }
    }
    std::vector<fading_path> paths;
    for (size_t delay = 0; delay < length; ++delay) {
        const std::vector<float>& parts = gains[delay];
        if (!std::all_of(parts.begin(), parts.end(), [](float part) {
                return std::isfinite(part);
            }))
            refuse("taps has a value that is not finite, at delay {}", delay);
        if (delay == 0 ||
            std::any_of(parts.begin(), parts.end(), [](float part) { return part != 0; }))
            paths.emplace_back(
                settings.tx_antennas, settings.rx_antennas, delay, nullptr, parts);
    }
    return paths;
}

int memory_of(const std::vector<fading_path>& paths)
{
    int memory = 0;
    for (const fading_path& path : paths)
        memory = std::max(memory, path.memory());
    return memory;
}

} // namespace

double noise_variance(double snr_db)
{
    constexpr double lowest = -100;
    if (!(snr_db >= lowest))
        refuse("snr_db is {}: it must be {} or more", snr_db, lowest);
    return std::pow(10, -snr_db / 10);
}

double checked_doppler(double doppler, int64_t coherence)
{
    if (in_range("doppler", doppler, 0.0, 0.5) > 0 && coherence > 0)
        refuse("doppler is {} and coherence is {}: set only one of them",
               doppler,
               coherence);
    return doppler;
}

double checked_symbol_energy(double symbol_energy)
{
    return in_range("symbol_energy", symbol_energy, 1e-50, 1e50);
}

double scattered_power(double k_factor)
{
    return 1 / (1 + not_negative("k_factor", k_factor));
}

fader::fader(const channel_settings& settings)
    : d_settings(checked(settings)),
      d_correlation(settings.tx_antennas,
                    settings.rx_antennas,
                    settings.tx_correlation,
                    settings.rx_correlation),
      d_latency(latency_of(settings.paths)),
      d_paths(settings.taps.empty() ? fading_paths(settings, d_latency)
                                    : measured_paths(settings)),
      d_sent(settings.tx_antennas, memory_of(d_paths), tile_size),
      d_noise_source(derive_seed(settings.seed, noise_stream)),
      d_oscillator(derive_seed(settings.seed, phase_noise_stream)),
      d_noise(2 * settings.rx_antennas, tile_size),
      d_phasors(2, tile_size),
      d_delayed(2 * settings.tx_antennas, tile_size),
      d_sums(d_noise)
{
    set_symbol_energy(settings.symbol_energy);
    set_doppler(settings.doppler);
    set_carrier_offset(settings.carrier_offset);
    set_phase_noise(settings.phase_noise);
}

void fader::set_snr_db(double snr_db)
{
    d_noise_level =
        static_cast<float>(std::sqrt(d_settings.symbol_energy * noise_variance(snr_db)));
    d_settings.snr_db = snr_db;
}

void fader::set_symbol_energy(double symbol_energy)
{
    d_settings.symbol_energy = checked_symbol_energy(symbol_energy);
    set_snr_db(d_settings.snr_db);
}

void fader::set_doppler(double doppler)
{
    d_settings.doppler = checked_doppler(doppler, d_settings.coherence);
    for (fading_path& path : d_paths)
        path.set_doppler(doppler);
}

void fader::set_carrier_offset(double carrier_offset)
{
    d_settings.carrier_offset = in_range("carrier_offset", carrier_offset, -1.0, 1.0);
    d_oscillator.set_frequency(carrier_offset);
}

void fader::set_phase_noise(double linewidth)
{
    d_settings.phase_noise = in_range("phase_noise", linewidth, 0.0, 0.5);
    d_oscillator.set_linewidth(linewidth);
}

void fader::draw_tile()
{
    for (fading_path& path : d_paths)
        path.draw_tile(d_correlation);
    for (int n = 0; n < d_settings.rx_antennas; ++n)
        d_noise_source.normals(tile_size, 1, rows_of(d_noise).from(2 * n));
    d_is_turned = !d_oscillator.is_still();
    if (d_is_turned)
        d_oscillator.next_tile(rows_of(d_phasors));
    d_used = 0;
}

void fader::copy_gains(int count, sample* gains) const
{
    for (int i = d_used; i < d_used + count; ++i)
        for (int link = 0; link < links(); ++link) {
            const sample gain = d_paths[0].gain(link, i);
            *gains++ = d_is_turned
                           ? gain * sample(d_phasors.row(0)[i], d_phasors.row(1)[i])
                           : gain;
        }
}

// The oscillators turn the noise too, which leaves it as it was: white and circular.
void fader::run(const sample* const* in, int count, sample* const* out, sample* gains)
{
    const rows sums = rows_of(d_sums);
    for (int done = 0; done < count;) {
        if (d_used == tile_size)
            draw_tile();
        const int run = std::min(count - done, tile_size - d_used);
        d_sent.append(in, done, run);
        for (int r = 0; r < 2 * d_settings.rx_antennas; ++r)
            weigh_rows(rows_of(d_noise).from(r, d_used), &d_noise_level, 1, run, sums[r]);
        for (const fading_path& path : d_paths)
            path.add_to(
                sums, d_sent.at(d_sent.end() - run), d_used, run, rows_of(d_delayed));
        const const_rows phasors = rows_of(d_phasors).from(0, d_used);
        for (int n = 0; n < d_settings.rx_antennas; ++n)
            write_turned(
                sums.from(2 * n), d_is_turned ? &phasors : nullptr, run, out[n] + done);
        if (gains)
            copy_gains(run, gains + int64_t{ done } * links());
        d_used += run;
        done += run;
    }
}

} // namespace gr::gpsk
