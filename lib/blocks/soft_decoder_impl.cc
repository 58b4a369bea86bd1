// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/decoding_block.h"
#include "spacetime/correlator.h"
#include "spacetime/soft_detector.h"
#include <atomic>
#include <cmath>
#include <gnuradio/gpsk/soft_decoder.h>

namespace gr::gpsk {
namespace {

double checked_snr(double snr_db) { return in_range("snr_db", snr_db, -100.0, 100.0); }

class soft_decoder_impl : public soft_decoder, public decoding_block
{
public:
    soft_decoder_impl(const code& c, int rx_antennas, int frame_len, double snr_db)
        : gr::block("gpsk_soft_decoder",
                    ports<sample>(checked_rx_antennas(rx_antennas)),
                    ports<float>(1)),
          decoding_block(
              c.block_length(), frame_clock(frame_len, true), floor_log2(c.size())),
          d_correlator(c.shape, rx_antennas),
          d_detector(c),
          d_snr_db(checked_snr(snr_db))
    {
    }

    double snr_db() const override { return d_snr_db; }
    void set_snr_db(double snr_db) override { d_snr_db = checked_snr(snr_db); }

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
        const double scale = differential_llr_scale(std::pow(10, d_snr_db / 10));
        d_detector.llrs(d_correlator.next(in, offset, count),
                        count,
                        static_cast<float>(scale),
                        static_cast<float*>(out[0]) + position * d_detector.bits());
    }

    differential_correlator d_correlator;
    soft_detector d_detector;
    std::atomic<double> d_snr_db;
};

} // namespace

soft_decoder::sptr soft_decoder::make(const constellation::sptr& constellation,
                                      int rx_antennas,
                                      int frame_len,
                                      double snr_db)
{
    return gnuradio::make_block_sptr<soft_decoder_impl>(
        *code_of(constellation), rx_antennas, frame_len, snr_db);
}

} // namespace gr::gpsk
