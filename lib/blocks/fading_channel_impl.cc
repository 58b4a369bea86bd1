// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/block_support.h"
#include "channel/fader.h"

#include <atomic>
#include <cstdint>
#include <gnuradio/gpsk/fading_channel.h>
#include <utility>
#include <vector>

namespace gr::gpsk {
namespace {

io_signature::sptr antennas_and_optional_gains(const fader& channel)
{
    const int antennas = channel.settings().rx_antennas;
    std::vector<int> sizes(antennas, sizeof(sample));
    sizes.push_back(channel.links() * static_cast<int>(sizeof(sample)));
    return io_signature::makev(antennas, antennas + 1, sizes);
}

class fading_channel_impl : public fading_channel
{
public:
    explicit fading_channel_impl(fader channel)
        : gr::sync_block("gpsk_fading_channel",
                         ports<sample>(channel.settings().tx_antennas),
                         antennas_and_optional_gains(channel)),
          d_fader(std::move(channel)),
          d_snr_db(d_fader.settings().snr_db),
          d_doppler(d_fader.settings().doppler)
    {
        set_tag_propagation_policy(TPP_DONT);
        // A vector of many gains would otherwise get a buffer of only a few samples.
        set_min_output_buffer(d_fader.settings().rx_antennas, 2 * tile_size);
    }

    int work(int count, gr_vector_const_void_star& in, gr_vector_void_star& out) override
    {
        for (const tag_t& tag : d_reader.read(*this, count))
            write_tag(*this, tag, tag.offset);
        const size_t gains_port = d_fader.settings().rx_antennas;
        d_fader.set_snr_db(d_snr_db);
        d_fader.set_doppler(d_doppler);
        d_fader.run(sample_inputs(in),
                    count,
                    sample_outputs(out),
                    out.size() > gains_port ? sample_outputs(out)[gains_port] : nullptr);
        return count;
    }

    double snr_db() const override { return d_snr_db; }
    double doppler() const override { return d_doppler; }

    void set_snr_db(double snr_db) override
    {
        noise_variance(snr_db); // refuses a bad value here, not in the scheduler's thread
        d_snr_db = snr_db;
    }

    void set_doppler(double doppler) override
    {
        d_doppler = checked_doppler(doppler, d_fader.settings().coherence);
    }

private:
    fader d_fader;
    std::atomic<double> d_snr_db;
    std::atomic<double> d_doppler;
    tag_reader d_reader;
};

} // namespace

fading_channel::sptr fading_channel::make(int tx_antennas,
                                          int rx_antennas,
                                          double snr_db,
                                          int64_t coherence,
                                          double doppler,
                                          double k_factor,
                                          uint64_t seed)
{
    return gnuradio::make_block_sptr<fading_channel_impl>(
        fader({ tx_antennas, rx_antennas, snr_db, coherence, doppler, k_factor, seed }));
}

} // namespace gr::gpsk
