// SPDX-License-Identifier: GPL-3.0-or-later
#include "spacetime/soft/llr_decoder.h"

#include "support/check.h"

#include <algorithm>
#include <cmath>

namespace gr::gpsk {

llr_decoder::llr_scaling llr_decoder::scaling_named(const std::string& name)
{
    if (name == "natural")
        return { 1, {} };
    // gr-fec's decoders expect symbols near +-1. The convolutional one takes 48 times its
    // input as a signed byte, so it saturates at 2.65. The LDPC one takes 8 times its
    // input as an LLR, and can overflow on a frame with many large ones. The figures are
    // measured: half this factor, or a limit of 1 or 2.5, loses more LDPC frames.
    if (name == "gr-fec")
        return { 0.25, 2.0F };
    refuse(R"(scaling is "{}": it must be "natural" or "gr-fec")", printable(name, 40));
}

llr_decoder::llr_decoder(const std::shared_ptr<const code>& c,
                         int rx_antennas,
                         double snr_db,
                         const std::string& scaling)
    : d_correlator(c->shape, rx_antennas), d_scaling(scaling_named(scaling))
{
    set_snr_db(snr_db);
    if (is_power_of_two(c->size()))
        d_by_codeword.emplace(*c);
    else
        d_by_group.emplace(c);
}

void llr_decoder::set_snr_db(double snr_db)
{
    d_snr_db = in_range("snr_db", snr_db, -100.0, 100.0);
    d_scale = static_cast<float>(d_scaling.factor *
                                 differential_llr_scale(std::pow(10, snr_db / 10)));
}

int llr_decoder::decode(const sample* const* in, int64_t offset, int count, float* out)
{
    const const_rows u = d_correlator.next(in, offset, count);
    int written = 0;
    if (d_by_codeword) {
        d_by_codeword->llrs(u, count, d_scale, out);
        written = count * d_by_codeword->bits();
    } else if (d_by_group) {
        written = d_by_group->llrs(u, count, d_scale, out);
    }
    limit(out, written);
    return written;
}

int llr_decoder::finish(float* out)
{
    const int written = d_by_group ? d_by_group->finish(d_scale, out) : 0;
    limit(out, written);
    return written;
}

void llr_decoder::reset()
{
    if (d_by_group)
        d_by_group->reset();
}

void llr_decoder::limit(float* llrs, int count) const
{
    if (const std::optional<float> most = d_scaling.limit)
        for (int i = 0; i < count; ++i)
            llrs[i] = std::clamp(llrs[i], -*most, *most);
}

} // namespace gr::gpsk
