// SPDX-License-Identifier: GPL-3.0-or-later
#include "arrays/arrays.h"
#include "code/code_of.h"
#include "code/grouping.h"
#include "spacetime/detect/feedback_decoder.h"
#include "spacetime/encode/frame_clock.h"
#include "spacetime/encode/stream_encoder.h"
#include "spacetime/soft/llr_decoder.h"

#include <algorithm>
#include <cstdint>
#include <string>
#include <vector>

namespace gr::gpsk::arrays {
namespace {

/*!
 * Cuts so many blocks into references and batches of codewords. It calls
 * reference(offset) and batch(offset, count, codewords before), with offsets in samples,
 * and returns the number of codewords.
 */
template <typename Reference, typename Batch>
int64_t walk_frames(int64_t blocks,
                    int block_length,
                    frame_clock frames,
                    Reference reference,
                    Batch batch)
{
    int64_t codewords = 0;
    for (int64_t at = 0; at < blocks;) {
        if (frames.reference_is_due()) {
            reference(at++ * block_length);
            frames.count_reference();
            continue;
        }
        const int count = frames.take_codewords(
            static_cast<int>(std::min<int64_t>(blocks - at, batch_size)));
        batch(at * block_length, count, codewords);
        at += count;
        codewords += count;
    }
    return codewords;
}

} // namespace

streams encode(const constellation& code,
               const int32_t* indices,
               int64_t count,
               int tx_antennas,
               int frame_len,
               bool differential)
{
    stream_encoder encoder(code_of(code), tx_antennas);
    const frame_clock frames(frame_len, differential);
    int64_t blocks = count;
    if (differential && count > 0)
        blocks += frame_len == 0 ? 1 : 1 + (count - 1) / frame_len;
    streams out(encoder.tx_antennas(), blocks * code.block_length());
    walk_frames(
        blocks,
        code.block_length(),
        frames,
        [&](int64_t offset) { encoder.reference(out.data(), offset); },
        [&](int64_t offset, int batch, int64_t done) {
            if (differential)
                encoder.differential(indices + done, batch, out.data(), offset);
            else
                encoder.plain(indices + done, batch, out.data(), offset);
        });
    return out;
}

std::vector<int32_t>
decode(const constellation& code, samples_view in, int frame_len, double memory)
{
    feedback_decoder decoder(code_of(code), in.antennas, memory);
    const std::vector<const sample*> starts = in.from(0);
    const int64_t blocks = in.length / code.block_length();
    std::vector<int32_t> indices(blocks);
    indices.resize(walk_frames(
        blocks,
        code.block_length(),
        frame_clock(frame_len, true),
        [&](int64_t offset) { decoder.set_reference(starts.data(), offset); },
        [&](int64_t offset, int count, int64_t done) {
            decoder.decide(starts.data(), offset, count, indices.data() + done);
        }));
    return indices;
}

std::vector<int32_t> coherent_decode(const constellation& code,
                                     samples_view in,
                                     const sample* gains,
                                     int tx_antennas)
{
    coherent_correlator correlator(code_of(code)->shape, in.antennas, tx_antennas);
    detector nearest(*code_of(code));
    const std::vector<const sample*> starts = in.from(0);
    std::vector<int32_t> indices(in.length / code.block_length());
    walk_frames(
        static_cast<int64_t>(indices.size()),
        code.block_length(),
        frame_clock(0, false),
        [](int64_t) {},
        [&](int64_t offset, int count, int64_t done) {
            nearest.decide(correlator.next(starts.data(), gains, offset, count),
                           count,
                           indices.data() + done);
        });
    return indices;
}

std::vector<float> soft_decode(const constellation& code,
                               samples_view in,
                               int frame_len,
                               double snr_db,
                               const std::string& scaling)
{
    llr_decoder decoder(code_of(code), in.antennas, snr_db, scaling);
    const grouping groups(code_of(code));
    const auto llrs_in = [&](int64_t codewords) {
        return divide_up(codewords, groups.length()) * groups.bits();
    };
    const std::vector<const sample*> starts = in.from(0);
    const int64_t blocks = in.length / code.block_length();
    std::vector<float> llrs(llrs_in(blocks));
    float* next = llrs.data();
    const int64_t codewords = walk_frames(
        blocks,
        code.block_length(),
        frame_clock(frame_len, true),
        [&](int64_t offset) { decoder.set_reference(starts.data(), offset); },
        [&](int64_t offset, int count, int64_t) {
            next += decoder.decode(starts.data(), offset, count, next);
        });
    decoder.finish(next);
    llrs.resize(llrs_in(codewords));
    return llrs;
}

} // namespace gr::gpsk::arrays
