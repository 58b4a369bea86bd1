// SPDX-License-Identifier: GPL-3.0-or-later
#include "sim/qam_trials.h"

#include "sim/pilot_interpolator.h"
#include "support/check.h"
#include "support/scratch.h"
#include "support/streams.h"

#include <algorithm>
#include <cstdint>
#include <vector>

namespace gr::gpsk {
namespace {

constexpr int qam_slots = alamouti_qam::slots;
constexpr int longest_pilot_interval = 1024;
//! The most pilots in one estimate. In a still channel that many cost only 0.13 dB.
constexpr int widest_window = 32;

//! The receiver is told every slot's gains, with the phase noise in them.
class known_gains : public qam_link
{
public:
    known_gains(const alamouti_qam& code, const sim_settings& settings, double snr_db)
        : qam_link(code),
          d_channel(channel_of(settings,
                               code.tx_antennas(),
                               snr_db,
                               std::max(settings.frame_len, 1) * qam_slots)),
          d_encoded(d_channel.tx_antennas, batch_size * qam_slots),
          d_received(d_channel.rx_antennas, batch_size * qam_slots),
          d_gains(d_channel.tx_antennas * d_channel.rx_antennas * batch_size * qam_slots)
    {
    }

private:
    void pass(uint64_t seed, const int32_t* sent, int count, qam_estimate* found) override
    {
        d_channel.seed = seed;
        fader channel(d_channel);
        const double variance = noise_variance(d_channel.snr_db);
        for (int at = 0; at < count; at += batch_size) {
            const int batch = std::min(batch_size, count - at);
            qam().encode(sent + at, batch, d_encoded.data(), 0);
            channel.run(
                d_encoded.data(), batch * qam_slots, d_received.data(), d_gains.data());
            for (int i = 0; i < batch; ++i)
                found[at + i] = qam().detect(d_received.data(),
                                             i * qam_slots,
                                             &d_gains[i * qam_slots * channel.links()],
                                             d_channel.rx_antennas,
                                             variance);
        }
    }

    channel_settings d_channel;
    streams d_encoded;
    streams d_received;
    std::vector<sample> d_gains;
};

/*!
 * The receiver interpolates between pilots. A period is a pilot block and the codewords
 * up to the next. The pilot block is I, so that slot m shows antenna m's gains.
 *
 * A fade is the periods that share one channel: a frame, or with Doppler the chunk. An
 * estimate takes the window of its fade's pilots that is most nearly centred on it. With
 * Doppler the chunk stands for part of an endless stream, so pilots lie beyond its ends.
 */
class estimated_gains : public qam_link
{
public:
    estimated_gains(const alamouti_qam& code, const sim_settings& settings, double snr_db)
        : qam_link(code),
          d_interval(settings.pilot_interval),
          d_period((d_interval + 1) * qam_slots),
          d_frame_periods(
              settings.doppler > 0 ? 0 : std::max(settings.frame_len / d_interval, 1)),
          d_window(d_frame_periods == 0 ? widest_window
                                        : std::min(d_frame_periods, widest_window)),
          d_channel(channel_of(
              settings, code.tx_antennas(), snr_db, d_frame_periods * d_period)),
          d_links(d_channel.tx_antennas * d_channel.rx_antennas),
          d_interpolator(d_channel,
                         d_window,
                         d_period,
                         noise_variance(snr_db) / (code.scale() * code.scale())),
          d_encoded(d_channel.tx_antennas, d_period),
          d_pilots(d_links, d_window),
          d_gains(d_links * d_interval * qam_slots)
    {
        for (int k = 0; k < d_window; ++k)
            d_received.emplace_back(d_channel.rx_antennas, d_period);
        for (int m = 0; m < d_channel.tx_antennas; ++m)
            d_encoded[m][m] = static_cast<float>(code.scale());
    }

private:
    void pass(uint64_t seed, const int32_t* sent, int count, qam_estimate* found) override
    {
        d_channel.seed = seed;
        fader channel(d_channel);
        if (d_frame_periods == 0) {
            const auto periods = static_cast<int>(divide_up(count, d_interval));
            send_fade(channel, periods + d_window - 1, earlier(), sent, count, found);
            return;
        }
        const int frame = d_frame_periods * d_interval;
        for (int at = 0; at < count; at += frame)
            send_fade(channel,
                      d_frame_periods,
                      0,
                      sent + at,
                      std::min(frame, count - at),
                      found + at);
    }

    //! The pilots that a centred window has before the period's own.
    int earlier() const { return (d_window - 1) / 2; }

    //! The codewords start after `lead` of the periods. Outside them only pilots matter.
    void send_fade(fader& channel,
                   int periods,
                   int lead,
                   const int32_t* sent,
                   int count,
                   qam_estimate* found)
    {
        const double variance = noise_variance(d_channel.snr_db);
        int arrived = 0;
        for (int period = lead, at = 0; at < count; ++period, at += d_interval) {
            const int first = std::clamp(period - earlier(), 0, periods - d_window);
            for (; arrived < first + d_window; ++arrived) {
                if (const int from = (arrived - lead) * d_interval;
                    from >= 0 && from < count)
                    qam().encode(sent + from,
                                 std::min(d_interval, count - from),
                                 d_encoded.data(),
                                 qam_slots);
                receive(channel, d_received[arrived % d_window]);
            }
            estimate(period - first);
            for (int i = 0; i < std::min(d_interval, count - at); ++i) {
                // At a slot's mean power of 1, the gains' error adds its variance.
                const int slot = (i + 1) * qam_slots;
                const double error =
                    d_interpolator.error_variance((period - first) * d_period + slot);
                found[at + i] = qam().detect(d_received[period % d_window].data(),
                                             slot,
                                             &d_gains[i * qam_slots * d_links],
                                             d_channel.rx_antennas,
                                             variance + error);
            }
        }
    }

    //! Runs one period through the channel, and moves the window on to its pilot.
    void receive(fader& channel, streams& received)
    {
        channel.run(d_encoded.data(), d_period, received.data());
        for (int m = 0; m < d_channel.tx_antennas; ++m)
            for (int n = 0; n < d_channel.rx_antennas; ++n) {
                sample* const pilots = d_pilots[m * d_channel.rx_antennas + n];
                *std::copy(pilots + 1, pilots + d_window, pilots) =
                    received[n][m] / static_cast<float>(qam().scale());
            }
    }

    //! The gains for the codewords of the window's period at that place.
    void estimate(int place)
    {
        sample* gain = d_gains.data();
        for (int slot = qam_slots; slot < d_period; ++slot)
            for (int m = 0; m < d_channel.tx_antennas; ++m)
                for (int n = 0; n < d_channel.rx_antennas; ++n)
                    *gain++ =
                        d_interpolator.estimate(d_pilots[m * d_channel.rx_antennas + n],
                                                place * d_period + slot - m);
    }

    int d_interval;      // in codewords
    int d_period;        // in samples
    int d_frame_periods; // 0 with Doppler
    int d_window;
    channel_settings d_channel;
    int d_links;
    pilot_interpolator d_interpolator;
    streams d_encoded;
    std::vector<streams> d_received; // period k of the window's is at k % d_window
    streams d_pilots;                // each link's observations in the window
    std::vector<sample> d_gains;
};

} // namespace

codec::properties qam_link::describe() const
{
    constexpr int search_cost = 4; // a rounding for each real coordinate
    return { 1 << d_code.bits(), qam_slots,  d_code.tx_antennas(), 1,
             d_code.bits(),      search_cost };
}

void qam_link::send(uint64_t seed, const int32_t* sent, int count, int32_t* decoded)
{
    pass(seed, sent, count, room_for(count, d_found));
    for (int i = 0; i < count; ++i)
        decoded[i] = d_code.nearest(d_found[i]);
}

void qam_link::send_softly(uint64_t seed, const int32_t* sent, int count, float* llrs)
{
    pass(seed, sent, count, room_for(count, d_found));
    for (int i = 0; i < count; ++i, llrs += d_code.bits())
        d_code.write_llrs(d_found[i], llrs);
}

int qam_link::bit_errors(const int32_t* sent, const int32_t* decoded) const
{
    return __builtin_popcount(*sent ^ *decoded);
}

int checked_pilot_interval(int interval)
{
    return in_range("pilot_interval", interval, 0, longest_pilot_interval);
}

std::unique_ptr<qam_link>
make_qam_link(int order, const sim_settings& settings, double snr_db)
{
    const alamouti_qam code(order, settings.tx_antennas);
    const int interval = checked_pilot_interval(settings.pilot_interval);
    if (interval == 0 && !settings.coherent)
        refuse("qam:{} cannot be sent differentially: set coherent, or a pilot_interval",
               order);
    if (interval == 0)
        return std::make_unique<known_gains>(code, settings, snr_db);
    if (settings.doppler == 0 && settings.frame_len % interval != 0)
        refuse("frame_len is {}: without Doppler it must be a multiple of the "
               "pilot_interval (try {})",
               settings.frame_len,
               std::max(settings.frame_len / interval, 1) * interval);
    return std::make_unique<estimated_gains>(code, settings, snr_db);
}

} // namespace gr::gpsk
