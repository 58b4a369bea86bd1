// SPDX-License-Identifier: GPL-3.0-or-later
#include "arrays/arrays.h"
#include "channel/fader.h"
#include "support/check.h"

#include <gnuradio/gpsk/mimo_channel.h>

#include <algorithm>
#include <cstdint>
#include <vector>

namespace gr::gpsk::arrays {
namespace {

std::vector<sample*> starts_from(streams& out, int64_t offset)
{
    std::vector<sample*> starts(out.antennas());
    for (int n = 0; n < out.antennas(); ++n)
        starts[n] = out[n] + offset;
    return starts;
}

} // namespace

streams fade(samples_view in,
             int rx_antennas,
             double snr_db,
             int64_t coherence,
             double doppler,
             double k_factor,
             uint64_t seed,
             std::vector<sample>* gains)
{
    fader channel(
        { in.antennas, rx_antennas, snr_db, coherence, doppler, k_factor, seed });
    streams out(rx_antennas, in.length);
    if (gains)
        gains->resize(in.length * channel.links());
    for (int64_t at = 0; at < in.length; at += longest_piece)
        channel.run(in.from(at).data(),
                    piece_of(in.length - at),
                    starts_from(out, at).data(),
                    gains ? gains->data() + at * channel.links() : nullptr);
    return out;
}

streams propagate(mimo_channel& channel, samples_view in)
{
    const int inputs = channel.input_signature()->min_streams();
    if (in.antennas != inputs)
        refuse("samples has {} antennas, and the channel takes {}", in.antennas, inputs);
    // A receiver's clock is at most 1% fast.
    streams heard(channel.output_signature()->min_streams(),
                  in.length + in.length / 100 + 2);
    int64_t read = 0;
    int64_t written = 0;
    for (bool moving = true; moving;) {
        const auto [consumed, produced] =
            channel.pass(in.from(read).data(),
                         piece_of(in.length - read),
                         starts_from(heard, written).data(),
                         piece_of(heard.length() - written));
        read += consumed;
        written += produced;
        moving = consumed > 0 || produced > 0;
    }
    streams out(heard.antennas(), written);
    for (int n = 0; n < out.antennas(); ++n)
        std::copy_n(heard[n], written, out[n]);
    return out;
}

} // namespace gr::gpsk::arrays
