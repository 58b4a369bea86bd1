// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "spacetime/align/evidence.h"
#include "spacetime/detect/correlator.h"
#include "spacetime/detect/detector.h"
#include "spacetime/encode/point_table.h"
#include "support/streams.h"

#include <cstdint>
#include <memory>
#include <vector>

namespace gr::gpsk {

/*!
 * Finds which block of each frame is the reference. A block's place is its number in the
 * frame as it is counted now, so the reference should have place 0. It has two marks:
 *
 *  - The step into it is no codeword. That shows in any channel, at an SNR that decodes.
 *  - It repeats the block a frame earlier, while the block before it does not. That shows
 *    at a lower SNR, if the channel lasts a frame.
 *
 * Each mark gives every place a weight. Where no place is special, a weight over the
 * frame's mean weight averages 1, so its logarithm serves as evidence.
 */
class frame_search
{
public:
    //! It keeps a frame of samples, and needs several frames for a verdict.
    static constexpr int max_frame_len = 16384;

    frame_search(const std::shared_ptr<const code>& c, int rx_antennas, int frame_len);

    /*!
     * Takes up to batch_size blocks of one frame from in[antenna][offset] and on, the
     * first with this place. Returns by how many blocks the true frames begin later,
     * within half a frame to either side, or 0 while that is not proven.
     */
    int add(const sample* const* in, int64_t offset, int count, int place);
    //! Some blocks are left out, so this frame is not judged.
    void interrupt() { d_places_seen = 0; }
    bool has_suspicion() const;
    void reset();

private:
    struct mark {
        explicit mark(int places) : weights(places), proof(places) {}
        void weigh_frame();

        std::vector<double> weights;
        evidence proof;
    };

    //! How far from a codeword column i of u is: 1 less the cosine to the nearest.
    double distance_from_code(const_rows u, int i, int32_t nearest);
    //! How unlike the last block at its place a block is, from 0 to 1, whatever their
    //! common phase. It then takes that block's place.
    double change_at(int place, const sample* const* in, int64_t offset);

    design d_shape;
    int d_places;
    double d_harmless_distance;
    differential_correlator d_correlator;
    detector d_detector;
    point_table d_points;
    streams d_last_frame;
    double d_last_change = 0;
    int d_places_seen = 0; // in a row, from place 0
    mark d_off_code;
    mark d_repeat;
};

} // namespace gr::gpsk
