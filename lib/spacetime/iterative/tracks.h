// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/planes.h"
#include "support/scratch.h"

#include <algorithm>
#include <cstddef>

namespace gr::gpsk {

/*!
 * A filter must take a chain's blocks in order, so a vector holds several tracks side by
 * side, one in each column. Each of many chains is a track. A lone chain is cut into
 * segments, of which only the last may be shorter than the others.
 */
struct track_layout {
    track_layout(int chain_count, int codewords)
        : chains(chain_count), chain_steps(static_cast<int>(divide_up(codewords, chains)))
    {
        // A shorter segment would end before the filter has settled.
        constexpr int least_steps = 16;
        steps = static_cast<int>(divide_up(
            chain_steps,
            std::clamp(chain_steps / least_steps, 1, chains == 1 ? max_lanes : 1)));
        segments = static_cast<int>(divide_up(chain_steps, steps));
    }

    int columns() const { return segments * chains; }
    //! The columns, rounded up to whole vectors.
    int width() const
    {
        return static_cast<int>(divide_up(columns(), max_lanes)) * max_lanes;
    }
    //! The columns that have a codeword at this step.
    int columns_at(int step) const
    {
        return columns() - ((segments - 1) * steps + step < chain_steps ? 0 : chains);
    }
    //! From one column's codeword to the next column's.
    int spacing() const { return chains == 1 ? steps : 1; }
    //! The number of a column's codeword, or of the block before it, at a step.
    int number(int column, int step) const { return column * spacing() + step * chains; }
    //! The columns whose number at this step is below `end`.
    int columns_below(int end, int step) const
    {
        return std::min<int>(columns(),
                             divide_up(std::max(end - number(0, step), 0), spacing()));
    }

    int chains;
    int chain_steps; // the codewords in a chain
    int steps;       // and in a segment
    int segments;
};

/*!
 * Tracks of one length, for filters that keep nothing from round to round. Each of many
 * chains is a track. A lone chain is cut into tracks that overlap, so that each filter
 * has settled before its results count.
 */
struct overlapping_tracks {
    static constexpr int settling_steps = 16;

    overlapping_tracks(int chain_count, int codeword_count)
        : chains(chain_count), codewords(codeword_count)
    {
        const auto chain_steps = static_cast<int>(divide_up(codewords, chains));
        // Half of the widest vector: more would spend most of their time settling.
        columns = chains > 1 ? chains
                             : std::clamp(chain_steps / settling_steps, 1, max_lanes / 2);
        own_steps =
            chains > 1 ? chain_steps : static_cast<int>(divide_up(chain_steps, columns));
        steps = std::min(own_steps + 2 * settling_steps, chain_steps);
    }

    int width() const
    {
        return static_cast<int>(divide_up(columns, max_lanes)) * max_lanes;
    }
    //! The number of a column's codeword, or of the block before it, at a step. The
    //! columns that fill the last vector repeat the last track.
    int number(int column, int step) const
    {
        column = std::min(column, columns - 1);
        return chains > 1 ? step * chains + column
                          : std::clamp(column * own_steps - settling_steps,
                                       0,
                                       codewords - steps) +
                                step;
    }

    //! A row for each of the first `bits` LLRs of a step's codewords, which have
    //! `stride`.
    void gather(const float* llrs, int stride, int bits, int step, rows to) const
    {
        for (int column = 0; column < columns; ++column)
            for (int b = 0, i = number(column, step); b < bits && i < codewords; ++b)
                to[b][column] = llrs[i * stride + b];
    }
    //! The inverse, for the codewords in which the tracks have settled.
    void scatter(const_rows from, int stride, int bits, int step, float* llrs) const
    {
        for (int column = 0; column < columns; ++column)
            if (const int i = number(column, step);
                i < codewords && (chains > 1 || i / own_steps == column))
                for (int b = 0; b < bits; ++b)
                    llrs[i * stride + b] = from[b][column];
    }

    int chains;
    int codewords;
    int columns;
    int own_steps; // of a track, those whose results count
    int steps;
};

//! Some rows for each step of some tracks.
class track_rows
{
public:
    //! Every value becomes 0.
    void reset(size_t steps, int row_count, int width)
    {
        d_rows = row_count;
        d_width = width;
        const size_t count = steps * row_count * width;
        std::fill_n(room_for(count, d_data), count, 0.0F);
    }

    rows operator[](size_t step) { return { &d_data[step * d_rows * d_width], d_width }; }

private:
    volk::vector<float> d_data;
    int d_rows = 0;
    int d_width = 0;
};

} // namespace gr::gpsk
