// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/block_support.h"
#include "channel/fader.h"
#include "channel/profiles.h"
#include "channel/resampler.h"
#include "support/check.h"
#include "support/streams.h"
#include <algorithm>
#include <atomic>
#include <cmath>
#include <cstdint>
#include <gnuradio/gpsk/mimo_channel.h>
#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace gr::gpsk {
namespace {

constexpr int most_resampled = 4096; // samples in one call

class mimo_channel_impl : public mimo_channel
{
public:
    mimo_channel_impl(fader channel, double sample_rate, double clock_offset)
        : gr::block("gpsk_mimo_channel",
                    ports<sample>(channel.settings().tx_antennas),
                    ports<sample>(channel.settings().rx_antennas)),
          d_fader(std::move(channel)),
          d_sample_rate(sample_rate),
          d_clock_offset(clock_offset),
          d_resampled(d_fader.settings().tx_antennas, most_resampled),
          d_snr_db(d_fader.settings().snr_db),
          d_symbol_energy(d_fader.settings().symbol_energy)
    {
        set_tag_propagation_policy(TPP_DONT);
        if (clock_offset != 0)
            d_clock.emplace(d_resampled.antennas(), clock_offset);
    }

    void forecast(int, gr_vector_int& required) override
    {
        std::fill(
            required.begin(), required.end(), !d_clock || d_clock->wanted() > 0 ? 1 : 0);
    }

    int general_work(int room,
                     gr_vector_int& available,
                     gr_vector_const_void_star& in,
                     gr_vector_void_star& out) override
    {
        const int count = *std::min_element(available.begin(), available.end());
        const auto [consumed, produced] =
            pass(sample_inputs(in), count, sample_outputs(out), room);
        move_tags(consumed);
        d_consumed += consumed;
        d_produced += produced;
        consume_each(consumed);
        return produced;
    }

    std::pair<int, int>
    pass(const sample* const* in, int count, sample* const* out, int room) override
    {
        progress done{ std::min(count, room), std::min(count, room) };
        if (d_clock)
            done = d_clock->run(in,
                                0,
                                count,
                                d_resampled.data(),
                                std::min<int>(room, d_resampled.length()));
        d_fader.set_snr_db(d_snr_db);
        d_fader.set_symbol_energy(d_symbol_energy);
        d_fader.set_doppler(d_doppler_hz / d_sample_rate);
        d_fader.set_carrier_offset(d_carrier_offset_hz / d_sample_rate);
        d_fader.set_phase_noise(d_phase_noise_hz / d_sample_rate);
        d_fader.run(d_clock ? d_resampled.data() : in, done.produced, out);
        return { done.consumed, done.produced };
    }

    int delay() const override { return d_fader.latency(); }

    // The setters refuse a bad value here, and not in the scheduler's thread.
    double snr_db() const override { return d_snr_db; }
    void set_snr_db(double snr_db) override
    {
        noise_variance(snr_db);
        d_snr_db = snr_db;
    }
    double symbol_energy() const override { return d_symbol_energy; }
    void set_symbol_energy(double energy) override
    {
        d_symbol_energy = checked_symbol_energy(energy);
    }
    double doppler_hz() const override { return d_doppler_hz; }
    void set_doppler_hz(double hz) override
    {
        if (in_range("doppler_hz", hz, 0.0, d_sample_rate / 2) > 0 &&
            d_fader.settings().coherence > 0)
            refuse("doppler_hz is {} and there is a coherence_time: set only one of them",
                   hz);
        if (hz > 0 && !d_fader.settings().taps.empty())
            refuse("doppler_hz is {}, but measured taps do not fade (give paths instead)",
                   hz);
        d_doppler_hz = hz;
    }
    double carrier_offset_hz() const override { return d_carrier_offset_hz; }
    void set_carrier_offset_hz(double hz) override
    {
        d_carrier_offset_hz =
            in_range("carrier_offset_hz", hz, -d_sample_rate / 2, d_sample_rate / 2);
    }
    double phase_noise_hz() const override { return d_phase_noise_hz; }
    void set_phase_noise_hz(double hz) override
    {
        d_phase_noise_hz = in_range("phase_noise_hz", hz, 0.0, d_sample_rate / 2);
    }

private:
    //! The channel's time runs on in a second run, where the scheduler's starts again.
    void move_tags(int count)
    {
        for (const tag_t& tag : d_reader.read(*this, count)) {
            const int64_t sent =
                d_consumed + static_cast<int64_t>(tag.offset - nitems_read(0));
            const int64_t heard =
                sent + std::llround(static_cast<double>(sent) * d_clock_offset) + delay();
            write_tag(*this, tag, nitems_written(0) + (heard - d_produced));
        }
    }

    fader d_fader;
    double d_sample_rate;
    double d_clock_offset;
    std::optional<resampler> d_clock;
    streams d_resampled;
    int64_t d_consumed = 0;
    int64_t d_produced = 0;
    std::atomic<double> d_snr_db;
    std::atomic<double> d_symbol_energy;
    std::atomic<double> d_doppler_hz{ 0 };
    std::atomic<double> d_carrier_offset_hz{ 0 };
    std::atomic<double> d_phase_noise_hz{ 0 };
    tag_reader d_reader;
};

} // namespace

mimo_channel::sptr mimo_channel::make(int tx_antennas,
                                      int rx_antennas,
                                      double snr_db,
                                      double sample_rate,
                                      const std::string& profile,
                                      double delay_spread,
                                      double doppler_hz,
                                      double tx_correlation,
                                      double rx_correlation,
                                      double carrier_offset_hz,
                                      double clock_ppm,
                                      double phase_noise_hz,
                                      uint64_t seed,
                                      double k_factor,
                                      double coherence_time,
                                      const std::vector<channel_path>& paths,
                                      const channel_taps& taps,
                                      double symbol_energy)
{
    if ((profile != "flat") + !paths.empty() + !taps.empty() > 1)
        refuse("give only one of profile, paths and taps");
    if (!taps.empty() && (tx_correlation != 0 || rx_correlation != 0 || k_factor != 0 ||
                          coherence_time != 0))
        refuse("measured taps do not fade (leave out the correlations, k_factor and "
               "coherence_time)");
    channel_settings settings{ tx_antennas, rx_antennas,    snr_db,        0, 0, k_factor,
                               seed,        tx_correlation, rx_correlation };
    const std::vector<channel_path> named = delay_profile(profile, delay_spread);
    settings.paths = paths_in_samples(paths.empty() ? named : paths, sample_rate);
    settings.taps = taps;
    settings.symbol_energy = symbol_energy;
    if (in_range("coherence_time", coherence_time, 0.0, 1e18 / sample_rate) > 0)
        settings.coherence =
            std::max<int64_t>(1, std::llround(coherence_time * sample_rate));
    const auto block = gnuradio::make_block_sptr<mimo_channel_impl>(
        fader(settings), sample_rate, 1e-6 * in_range("clock_ppm", clock_ppm, -1e4, 1e4));
    block->set_doppler_hz(doppler_hz);
    block->set_carrier_offset_hz(carrier_offset_hz);
    block->set_phase_noise_hz(phase_noise_hz);
    return block;
}

} // namespace gr::gpsk
