// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/decoding_block.h"
#include "coding/correlator.h"
#include "coding/detector.h"

#include <gnuradio/gpsk/coherent_decoder.h>
#include <gnuradio/gpsk/decoder.h>

namespace gr::gpsk {
namespace {

//! The outputs of a hard decoder: indices, and then the statistic if it is wanted.
class decision_writer
{
public:
    explicit decision_writer(const code& c)
        : d_detector(c), d_coordinates(c.coordinates())
    {
    }

    static io_signature::sptr ports(const code& c)
    {
        return io_signature::makev(
            1, 1 + c.coordinates(), { sizeof(int32_t), sizeof(sample) });
    }

    void write(const_rows u, int count, const gr_vector_void_star& out, int position)
    {
        d_detector.decide(u, count, static_cast<int32_t*>(out[0]) + position);
        const int wanted = static_cast<int>(out.size()) - 1;
        write_unit_statistics(
            u, d_coordinates, count, sample_outputs(out) + 1, wanted, position);
    }

private:
    detector d_detector;
    int d_coordinates;
};

class decoder_impl : public decoder, public decoding_block
{
public:
    decoder_impl(const code& c, int rx_antennas, int frame_len)
        : gr::block("gpsk_decoder",
                    ports<sample>(checked_rx_antennas(rx_antennas)),
                    decision_writer::ports(c)),
          decoding_block(c.block_length(), frame_clock(frame_len, true), 1),
          d_correlator(c.shape, rx_antennas),
          d_writer(c)
    {
    }

private:
    void take_reference(const sample* const* in, int offset) override
    {
        d_correlator.set_reference(in, offset);
    }

    void decode(const sample* const* in,
                int offset,
                int count,
                const gr_vector_void_star& out,
                int position) override
    {
        d_writer.write(d_correlator.next(in, offset, count), count, out, position);
    }

    differential_correlator d_correlator;
    decision_writer d_writer;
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
    coherent_decoder_impl(const code& c, int rx_antennas, int tx_antennas)
        : gr::block("gpsk_coherent_decoder",
                    antennas_and_gains(
                        rx_antennas, checked_tx_antennas(tx_antennas, c.block_length())),
                    decision_writer::ports(c)),
          decoding_block(c.block_length(), frame_clock(0, false), 1),
          d_gains_port(rx_antennas),
          d_correlator(c.shape, rx_antennas, tx_antennas),
          d_writer(c)
    {
    }

private:
    void decode(const sample* const* in,
                int offset,
                int count,
                const gr_vector_void_star& out,
                int position) override
    {
        const const_rows u = d_correlator.next(in, in[d_gains_port], offset, count);
        d_writer.write(u, count, out, position);
    }

    int d_gains_port;
    coherent_correlator d_correlator;
    decision_writer d_writer;
};

} // namespace

decoder::sptr
decoder::make(const constellation::sptr& constellation, int rx_antennas, int frame_len)
{
    return gnuradio::make_block_sptr<decoder_impl>(
        *code_of(constellation), rx_antennas, frame_len);
}

coherent_decoder::sptr coherent_decoder::make(const constellation::sptr& constellation,
                                              int rx_antennas,
                                              int tx_antennas)
{
    return gnuradio::make_block_sptr<coherent_decoder_impl>(
        *code_of(constellation), rx_antennas, tx_antennas);
}

} // namespace gr::gpsk
