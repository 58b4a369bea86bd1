// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "spacetime/align/boundary_search.h"
#include "spacetime/align/frame_search.h"

#include <cstdint>
#include <memory>
#include <optional>

namespace gr::gpsk {

/*!
 * Tells a decoder when the blocks or the frames that it counts are out of step with the
 * stream. Verdicts come after fixed numbers of blocks, so they do not depend on how calls
 * cut the stream.
 *
 * The searches cost several times as much as decoding. To be nearly free, it can run them
 * in short looks. The rest between two looks is an eighth of the stream so far, up to
 * 2,048 looks' length, and a look goes on while there is suspicion.
 */
class step_monitor
{
public:
    enum class duty { sampled, constant };

    //! When sampling, it leaves out the search of frames too long for it. Otherwise it
    //! refuses them.
    step_monitor(const std::shared_ptr<const code>& c,
                 int rx_antennas,
                 int frame_len,
                 duty d);

    //! The most blocks that add() takes: 1 to batch_size.
    int room() const;
    /*!
     * Takes the blocks at in[antenna][offset] and on, as the decoder cuts them: either a
     * reference, with place 0, or codewords of one frame, the first with this place.
     * Returns by how many samples the stream is later than that, or 0 while it seems in
     * step. After a verdict it starts afresh.
     */
    int add(const sample* const* in, int64_t offset, int count, int64_t place);
    void reset();

private:
    int search(const sample* const* in, int64_t offset, int count, int64_t place);
    void end_spell();

    int d_block_length;
    duty d_duty;
    boundary_search d_boundaries;
    std::optional<frame_search> d_frames;
    int64_t d_look_length;
    bool d_is_looking = true;
    int64_t d_left; // blocks of this look or rest
    int64_t d_blocks = 0;
};

} // namespace gr::gpsk
