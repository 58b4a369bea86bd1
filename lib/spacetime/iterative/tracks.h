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
