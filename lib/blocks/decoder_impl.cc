// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/decoding_block.h"
#include "spacetime/detect/feedback_decoder.h"

#include <cstdint>
#include <gnuradio/gpsk/coherent_decoder.h>
#include <gnuradio/gpsk/decoder.h>
#include <memory>
#include <vector>

namespace gr::gpsk {
namespace {

//! The outputs of a hard decoder: indices, and then the statistic if it is wanted.
io_signature::sptr decision_ports(const code& c)
{
    return io_signature::makev(
        1, 1 + c.coordinates(), { sizeof(int32_t), sizeof(sample) });
}

int32_t* index_output(const gr_vector_void_star& out)
{
    return static_cast<int32_t*>(out[0]);
}

void write_statistics(const_rows u,
                      int coordinates,
                      int count,
                      const gr_vector_void_star& out,
                      int position)
{
    write_unit_statistics(u,
                          coordinates,
                          count,
                          sample_outputs(out) + 1,
                          static_cast<int>(out.size()) - 1,
                          position);
}

class decoder_impl : public decoder, public decoding_block
{
public:
    decoder_impl(const std::shared_ptr<const code>& c,
                 const stream_settings& stream,
                 double memory)
        : gr::block("gpsk_decoder",
                    ports<sample>(checked_rx_antennas(stream.rx_antennas)),
                    decision_ports(*c)),
          decoding_block(c, stream),
          d_coordinates(c->coordinates()),
          d_decoder(c, stream.rx_antennas, memory)
    {
    }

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
        const const_rows u =
            d_decoder.decide(in, offset, count, index_output(out) + position);
        write_statistics(u, d_coordinates, count, out, position);
    }

    int d_coordinates;
    feedback_decoder d_decoder;
};

io_signature::sptr antennas_and_gains(int rx_antennas, int tx_antennas)
{
    std::vector<int> sizes(checked_rx_antennas(rx_antennas), sizeof(sample));
    sizes.push_back(tx_antennas * rx_antennas * static_cast<int>(sizeof(sample)));
    return io_signature::makev(rx_antennas + 1, rx_antennas + 1, sizes);
}

class coherent_decoder_impl : public coherent_decoder, public decoding_block
{
public:
    coherent_decoder_impl(const std::shared_ptr<const code>& c,
                          const stream_settings& stream,
                          int tx_antennas)
        : gr::block(
              "gpsk_coherent_decoder",
              antennas_and_gains(stream.rx_antennas,
                                 checked_tx_antennas(tx_antennas, c->block_length())),
              decision_ports(*c)),
          decoding_block(c, stream),
          d_coordinates(c->coordinates()),
          d_gains_port(stream.rx_antennas),
          d_correlator(c->shape, stream.rx_antennas, tx_antennas),
          d_detector(*c)
    {
    }

    uint64_t realignments() const override { return moves(); }

private:
    void decode(const sample* const* in,
                int offset,
                int count,
                const gr_vector_void_star& out,
                int position) override
    {
        const const_rows u = d_correlator.next(in, in[d_gains_port], offset, count);
        d_detector.decide(u, count, index_output(out) + position);
        write_statistics(u, d_coordinates, count, out, position);
    }

    int d_coordinates;
    int d_gains_port;
    coherent_correlator d_correlator;
    detector d_detector;
};

} // namespace

decoder::sptr decoder::make(const constellation::sptr& constellation,
                            int rx_antennas,
                            int frame_len,
                            double memory,
                            bool follow_tags,
                            bool realign)
{
    return gnuradio::make_block_sptr<decoder_impl>(
        code_of(constellation),
        stream_settings{ rx_antennas, frame_len, true, follow_tags, realign },
        memory);
}

coherent_decoder::sptr coherent_decoder::make(const constellation::sptr& constellation,
                                              int rx_antennas,
                                              int tx_antennas,
                                              bool follow_tags,
                                              bool realign)
{
    return gnuradio::make_block_sptr<coherent_decoder_impl>(
        code_of(constellation),
        stream_settings{ rx_antennas, 0, false, follow_tags, realign },
        tx_antennas);
}

} // namespace gr::gpsk
