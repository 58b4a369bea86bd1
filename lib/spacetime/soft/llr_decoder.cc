// SPDX-License-Identifier: GPL-3.0-or-later
#include "spacetime/soft/llr_decoder.h"

#include "support/check.h"

#include <algorithm>
#include <cmath>
#include <utility>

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
    : d_correlator(c->shape, rx_antennas),
      d_detector(c, soft_detector::purpose::exact_llrs),
      d_axes(2 * c->coordinates()),
      d_group(d_axes, d_detector.groups().length()),
      d_scaling(scaling_named(scaling))
{
    set_snr_db(snr_db);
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
    const int length = d_detector.groups().length();
    const int head = std::min(count, (length - d_held) % length);
    const int whole = (count - head) / length * length;
    hold(u, head);
    int written = d_held == length ? finish(out) : 0;
    written += write(u.from(0, head), whole, out + written);
    hold(u.from(0, head + whole), count - head - whole);
    return written;
}

int llr_decoder::finish(float* out)
{
    return write(rows_of(d_group), std::exchange(d_held, 0), out);
}

void llr_decoder::hold(const_rows u, int count)
{
    for (int a = 0; a < d_axes; ++a)
        std::copy_n(u[a], count, d_group.row(a) + d_held);
    d_held += count;
}

int llr_decoder::write(const_rows u, int count, float* out) const
{
    const int written = d_detector.llrs(u, count, d_scale, out);
    if (const std::optional<float> most = d_scaling.limit)
        for (int i = 0; i < written; ++i)
            out[i] = std::clamp(out[i], -*most, *most);
    return written;
}

} // namespace gr::gpsk
