// SPDX-License-Identifier: GPL-3.0-or-later
#include "sim/trials.h"

#include "channel/antenna_correlation.h"
#include "channel/fader.h"
#include "spacetime/detect/correlator.h"
#include "spacetime/encode/frame_clock.h"
#include "support/products.h"
#include "support/split.h"
#include "support/streams.h"

#include <algorithm>
#include <cstdint>
#include <utility>
#include <vector>

namespace gr::gpsk {
namespace {

class unitary_link : public link_model
{
public:
    codec::properties describe() const override { return d_codec->describe(); }

    int bit_errors(const int32_t* sent, const int32_t* decoded) const override
    {
        return d_codec->bit_errors(sent, decoded);
    }

protected:
    explicit unitary_link(std::unique_ptr<codec> c) : d_codec(std::move(c)) {}
    codec& coder() { return *d_codec; }

private:
    std::unique_ptr<codec> d_codec;
};

//! The paper's model. Trials are independent, so each has its own lane.
class independent_trials : public unitary_link
{
public:
    independent_trials(std::unique_ptr<codec> c,
                       const sim_settings& settings,
                       double snr_db)
        : unitary_link(std::move(c)),
          d_settings(settings),
          d_slots(coder().describe().block_length),
          d_antennas(coder().describe().tx_antennas),
          d_noise_variance(static_cast<float>(noise_variance(snr_db))),
          d_scattered(static_cast<float>(scattered_power(settings.k_factor))),
          d_correlation(d_antennas,
                        settings.rx_antennas,
                        settings.tx_correlation,
                        settings.rx_correlation),
          d_all_gains(2 * d_antennas * settings.rx_antennas, batch_size),
          d_encoded(d_antennas, batch_size * d_slots),
          d_sent(2 * d_antennas * d_slots, batch_size),
          d_diagonal(2, batch_size),
          d_gains(2 * d_slots, batch_size),
          d_x(2 * d_slots, batch_size),
          d_y(2 * d_slots, batch_size)
    {
        coder().reference(d_encoded.data());
        std::fill_n(d_diagonal.row(0), batch_size, d_encoded[0][0].real());
    }

    void send(uint64_t seed, const int32_t* sent, int count, int32_t* decoded) override
    {
        random_source random(derive_seed(seed, 0));
        const std::vector<float> direct = draw_line_of_sight(
            d_antennas * d_settings.rx_antennas, 1.0 - d_scattered, derive_seed(seed, 1));
        for (int at = 0; at < count; at += batch_size) {
            const int batch = std::min(batch_size, count - at);
            coder().plain(sent + at, batch, d_encoded.data());
            for (int m = 0; m < d_antennas; ++m)
                split_blocks(
                    d_encoded[m], d_slots, batch, rows_of(d_sent).from(2 * m * d_slots));
            if (!d_correlation.is_independent())
                draw_correlated_gains(random);
            for (int n = 0; n < d_settings.rx_antennas; ++n) {
                take_gains(n, random);
                if (!direct.empty())
                    add_line_of_sight(&direct[2 * n * d_antennas],
                                      2 * d_antennas,
                                      batch_size,
                                      rows_of(d_gains));
                const const_rows x =
                    d_settings.coherent ? rows_of(d_gains) : reference(random);
                coder().correlate(x, codeword(random), batch, n == 0);
            }
            coder().decide(batch, decoded + at);
        }
    }

private:
    void draw_correlated_gains(random_source& random)
    {
        for (int link = 0; link < d_antennas * d_settings.rx_antennas; ++link)
            random.normals(batch_size, d_scattered, rows_of(d_all_gains).from(2 * link));
        d_correlation.apply(rows_of(d_all_gains), batch_size);
    }

    //! Independent gains are drawn between the noises: stored results rest on that order.
    void take_gains(int n, random_source& random)
    {
        for (int m = 0; m < d_antennas; ++m) {
            const rows to = rows_of(d_gains).from(2 * m);
            if (d_correlation.is_independent()) {
                random.normals(batch_size, d_scattered, to);
                continue;
            }
            const int link = m * d_settings.rx_antennas + n;
            for (const int part : { 0, 1 })
                std::copy_n(d_all_gains.row(2 * link + part), batch_size, to[part]);
        }
    }

    rows reference(random_source& random)
    {
        for (int slot = 0; slot < d_slots; ++slot) {
            const rows x = rows_of(d_x).from(2 * slot);
            random.normals(batch_size, d_noise_variance, x);
            if (slot < d_antennas)
                add_products(rows_of(d_diagonal),
                             0,
                             rows_of(d_gains).from(2 * slot),
                             1,
                             batch_size,
                             x);
        }
        return rows_of(d_x);
    }

    const_rows codeword(random_source& random)
    {
        for (int slot = 0; slot < d_slots; ++slot) {
            const rows y = rows_of(d_y).from(2 * slot);
            random.normals(batch_size, d_noise_variance, y);
            add_products(rows_of(d_sent).from(2 * slot),
                         d_slots,
                         rows_of(d_gains),
                         d_antennas,
                         batch_size,
                         y);
        }
        return rows_of(d_y);
    }

    sim_settings d_settings;
    int d_slots;
    int d_antennas;
    float d_noise_variance;
    float d_scattered;
    antenna_correlation d_correlation;
    planes d_all_gains; // of every link, if they are correlated
    streams d_encoded;
    planes d_sent;     // the slots of each antenna in turn
    planes d_diagonal; // the reference's entry, sqrt(T / M)
    planes d_gains;    // to one receive antenna; zero from the antennas that do not send
    planes d_x;
    planes d_y;
};

//! A chunk is one stream through the fading channel. With neither frames nor Doppler,
//! each codeword is a frame.
class continuous_stream : public unitary_link
{
public:
    continuous_stream(std::unique_ptr<codec> c,
                      const sim_settings& settings,
                      double snr_db)
        : unitary_link(std::move(c)),
          d_coherent(settings.coherent),
          d_frame_len(settings.doppler > 0 ? settings.frame_len
                                           : std::max(settings.frame_len, 1)),
          d_slots(coder().describe().block_length),
          d_channel(channel_of(settings,
                               coder().describe().tx_antennas,
                               snr_db,
                               (d_frame_len + (d_coherent ? 0 : 1)) * d_slots)),
          d_encoded(d_channel.tx_antennas, batch_size * d_slots),
          d_received(d_channel.rx_antennas, batch_size * d_slots),
          d_last_blocks(d_channel.rx_antennas, d_slots),
          d_gains(d_coherent ? d_channel.tx_antennas * d_channel.rx_antennas *
                                   batch_size * d_slots
                             : 0),
          d_x(2 * d_slots, batch_size),
          d_y(2 * d_slots, batch_size)
    {
        if (settings.memory > 0)
            d_feedback = coder().make_decoder(settings.rx_antennas, settings.memory);
    }

    void send(uint64_t seed, const int32_t* sent, int count, int32_t* decoded) override
    {
        d_channel.seed = seed;
        fader channel(d_channel);
        frame_clock frames(d_coherent ? 0 : d_frame_len, !d_coherent);
        for (int at = 0; at < count;) {
            if (frames.reference_is_due()) {
                send_reference(channel);
                frames.count_reference();
            }
            const int batch = frames.take_codewords(std::min(batch_size, count - at));
            if (d_coherent)
                coder().plain(sent + at, batch, d_encoded.data());
            else
                coder().differential(sent + at, batch, d_encoded.data());
            channel.run(d_encoded.data(),
                        batch * d_slots,
                        d_received.data(),
                        d_coherent ? d_gains.data() : nullptr);
            decide(batch, decoded + at);
            at += batch;
        }
    }

private:
    void send_reference(fader& channel)
    {
        coder().reference(d_encoded.data());
        channel.run(d_encoded.data(), d_slots, d_last_blocks.data());
        if (d_feedback)
            d_feedback->set_reference(d_last_blocks.data(), 0);
    }

    void decide(int batch, int32_t* decoded)
    {
        if (d_feedback) {
            d_feedback->decide(d_received.data(), 0, batch, decoded);
            return;
        }
        for (int n = 0; n < d_channel.rx_antennas; ++n)
            correlate(n, batch);
        coder().decide(batch, decoded);
    }

    void correlate(int n, int batch)
    {
        const rows y = rows_of(d_y);
        const rows x = d_coherent ? rows_of(d_x) : y.from(0, -1);
        if (d_coherent) {
            split_gains(&d_gains[n],
                        d_channel.tx_antennas,
                        d_channel.rx_antennas,
                        d_slots,
                        batch,
                        x);
            split_blocks(d_received[n], d_slots, batch, y);
        } else {
            split_after(d_last_blocks[n], d_received[n], d_slots, batch, y);
        }
        coder().correlate(x, y, batch, n == 0);
    }

    std::unique_ptr<feedback_decoder> d_feedback;
    bool d_coherent;
    int d_frame_len;
    int d_slots;
    channel_settings d_channel;
    streams d_encoded;
    streams d_received;
    streams d_last_blocks;
    std::vector<sample> d_gains;
    planes d_x;
    planes d_y;
};

} // namespace

std::unique_ptr<link_model>
make_unitary_link(std::unique_ptr<codec> c, const sim_settings& settings, double snr_db)
{
    if (settings.pilot_interval != 0)
        refuse("pilot_interval is {}: only a QAM code sends pilots (try qam:16)",
               settings.pilot_interval);
    if (settings.doppler > 0 || settings.frame_len > 0 || settings.phase_noise > 0)
        return std::make_unique<continuous_stream>(std::move(c), settings, snr_db);
    return std::make_unique<independent_trials>(std::move(c), settings, snr_db);
}

} // namespace gr::gpsk
