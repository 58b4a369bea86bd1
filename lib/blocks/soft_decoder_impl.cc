// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/decoding_block.h"
#include "code/grouping.h"
#include "spacetime/soft/llr_decoder.h"

#include <gnuradio/gpsk/soft_decoder.h>

#include <cstdint>
#include <memory>
#include <string>

namespace gr::gpsk {
namespace {

output_group llr_group(const grouping& groups)
{
    return { groups.length(), groups.bits() };
}

class soft_decoder_impl : public soft_decoder, public decoding_block
{
public:
    soft_decoder_impl(const std::shared_ptr<const code>& c,
                      const stream_settings& stream,
                      double snr_db,
                      const std::string& scaling)
        : gr::block("gpsk_soft_decoder",
                    ports<sample>(checked_rx_antennas(stream.rx_antennas)),
                    ports<float>(1)),
          decoding_block(c, stream, llr_group(grouping(c))),
          d_decoder(c, stream.rx_antennas, snr_db, scaling)
    {
    }

    bool start() override
    {
        d_decoder.reset();
        return decoding_block::start();
    }

    double snr_db() const override { return d_decoder.snr_db(); }
    void set_snr_db(double snr_db) override { d_decoder.set_snr_db(snr_db); }
    uint64_t realignments() const override { return moves(); }

private:
    void take_reference(const sample* const* in, int offset) override
    {
        d_decoder.set_reference(in, offset);
    }

    void decode(const sample* const* in,
                int offset,
                int count,
                const gr_vector_void_star& out,
                int position) override
    {
        d_decoder.decode(in, offset, count, static_cast<float*>(out[0]) + position);
    }

    int finish_group(const gr_vector_void_star& out) override
    {
        return d_decoder.finish(static_cast<float*>(out[0]));
    }

    llr_decoder d_decoder;
};

} // namespace

soft_decoder::sptr soft_decoder::make(const constellation::sptr& constellation,
                                      int rx_antennas,
                                      int frame_len,
                                      double snr_db,
                                      bool follow_tags,
                                      bool realign,
                                      const std::string& scaling)
{
    return gnuradio::make_block_sptr<soft_decoder_impl>(
        code_of(constellation),
        stream_settings{ rx_antennas, frame_len, true, follow_tags, realign },
        snr_db,
        scaling);
}

} // namespace gr::gpsk
