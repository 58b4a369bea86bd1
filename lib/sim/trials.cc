// SPDX-License-Identifier: GPL-3.0-or-later
#include "sim/trials.h"

#include "channel/fader.h"
#include "spacetime/correlator.h"
#include "spacetime/frame_clock.h"
#include "support/products.h"
#include "support/split.h"
#include "support/streams.h"

#include <algorithm>
#include <vector>

namespace gr::gpsk {
namespace {

//! The paper's model. Trials are independent, so each has its own lane.
class independent_trials : public link_model
{
public:
    independent_trials(codec& c, const sim_settings& settings, double snr_db)
        : d_codec(c),
          d_settings(settings),
          d_slots(c.describe().block_length),
          d_antennas(c.describe().tx_antennas),
          d_noise_variance(static_cast<float>(noise_variance(snr_db))),
          d_scattered(static_cast<float>(scattered_power(settings.k_factor))),
          d_encoded(d_antennas, batch_size * d_slots),
          d_sent(2 * d_antennas * d_slots, batch_size),
          d_diagonal(2, batch_size),
          d_gains(2 * d_slots, batch_size),
          d_x(2 * d_slots, batch_size),
          d_y(2 * d_slots, batch_size)
    {
        c.reference(d_encoded.data());
        std::fill_n(d_diagonal.row(0), batch_size, d_encoded[0][0].real());
    }

    void send(uint64_t seed, const int32_t* sent, int count, int32_t* decoded) override
    {
        random_source random(derive_seed(seed, 0));
        const std::vector<float> direct = draw_line_of_sight(
            d_antennas * d_settings.rx_antennas, 1.0 - d_scattered, derive_seed(seed, 1));
        for (int at = 0; at < count; at += batch_size) {
            const int batch = std::min(batch_size, count - at);
            d_codec.plain(sent + at, batch, d_encoded.data());
            for (int m = 0; m < d_antennas; ++m)
                split_blocks(
                    d_encoded[m], d_slots, batch, rows_of(d_sent).from(2 * m * d_slots));
            for (int n = 0; n < d_settings.rx_antennas; ++n) {
                for (int m = 0; m < d_antennas; ++m)
                    random.normals(batch_size, d_scattered, rows_of(d_gains).from(2 * m));
                if (!direct.empty())
                    add_line_of_sight(&direct[2 * n * d_antennas],
                                      2 * d_antennas,
                                      batch_size,
                                      rows_of(d_gains));
                const const_rows x =
                    d_settings.coherent ? rows_of(d_gains) : reference(random);
                d_codec.correlate(x, codeword(random), batch, n == 0);
            }
            d_codec.decide(batch, decoded + at);
        }
    }

private:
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

    codec& d_codec;
    sim_settings d_settings;
    int d_slots;
    int d_antennas;
    float d_noise_variance;
    float d_scattered;
    streams d_encoded;
    planes d_sent;     // the slots of each antenna in turn
    planes d_diagonal; // the reference's entry, sqrt(T / M)
    planes d_gains;    // to one receive antenna; zero from the antennas that do not send
    planes d_x;
    planes d_y;
};

//! A chunk is one stream through the fading channel.
class continuous_stream : public link_model
{
public:
    continuous_stream(codec& c, const sim_settings& settings, double snr_db)
        : d_codec(c),
          d_coherent(settings.coherent),
          d_frame_len(settings.frame_len),
          d_slots(c.describe().block_length),
          d_channel{ c.describe().tx_antennas, settings.rx_antennas, snr_db, 0,
                     settings.doppler,         settings.k_factor },
          d_encoded(d_channel.tx_antennas, batch_size * d_slots),
          d_received(d_channel.rx_antennas, batch_size * d_slots),
          d_last_blocks(d_channel.rx_antennas, d_slots),
          d_gains(d_coherent ? d_channel.tx_antennas * d_channel.rx_antennas *
                                   batch_size * d_slots
                             : 0),
          d_x(2 * d_slots, batch_size),
          d_y(2 * d_slots, batch_size)
    {
        if (settings.doppler == 0)
            d_channel.coherence = (d_frame_len + (d_coherent ? 0 : 1)) * d_slots;
        if (settings.memory > 0)
            d_feedback = c.make_decoder(settings.rx_antennas, settings.memory);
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
                d_codec.plain(sent + at, batch, d_encoded.data());
            else
                d_codec.differential(sent + at, batch, d_encoded.data());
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
        d_codec.reference(d_encoded.data());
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
        d_codec.decide(batch, decoded);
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
        d_codec.correlate(x, y, batch, n == 0);
    }

    codec& d_codec;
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
make_link_model(codec& c, const sim_settings& settings, double snr_db)
{
    if (settings.doppler > 0 || settings.frame_len > 0)
        return std::make_unique<continuous_stream>(c, settings, snr_db);
    return std::make_unique<independent_trials>(c, settings, snr_db);
}

} // namespace gr::gpsk
