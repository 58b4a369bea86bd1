// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "spacetime/detect/correlator.h"
#include "spacetime/soft/soft_detector.h"

#include <atomic>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>

namespace gr::gpsk {

/*!
 * Differential decoding of a stream to the LLRs of the mapper's bits, positive for a 1.
 * They come a whole group at a time, which for a code of 2^b codewords is one codeword.
 */
class llr_decoder
{
public:
    //! `scaling` is "natural" or "gr-fec", as the soft_decoder block explains.
    llr_decoder(const std::shared_ptr<const code>& c,
                int rx_antennas,
                double snr_db,
                const std::string& scaling);

    //! These two may be called while another thread decodes.
    double snr_db() const { return d_snr_db; }
    void set_snr_db(double snr_db);

    void set_reference(const sample* const* in, int64_t offset)
    {
        d_correlator.set_reference(in, offset);
    }
    //! Takes up to batch_size blocks from in[antenna][offset] and on, and writes the LLRs
    //! of each group that they complete. Returns how many.
    int decode(const sample* const* in, int64_t offset, int count, float* out);
    //! The same for the codewords that it holds, as a stream's short last group.
    int finish(float* out);
    //! Forgets the codewords that it holds.
    void reset() { d_held = 0; }

private:
    struct llr_scaling {
        double factor;
        std::optional<float> limit;
    };

    static llr_scaling scaling_named(const std::string& name);
    int write(const_rows u, int count, float* out) const;
    void hold(const_rows u, int count);

    differential_correlator d_correlator;
    soft_detector d_detector;
    int d_axes;
    planes d_group; // the statistics of one that is not yet whole
    int d_held = 0;
    llr_scaling d_scaling;
    std::atomic<double> d_snr_db{ 0 };
    std::atomic<float> d_scale{ 0 }; // from Re <z, u> to the output
};

} // namespace gr::gpsk
