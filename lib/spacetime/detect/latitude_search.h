// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "spacetime/detect/layer_tables.h"

#include <cstdint>

namespace gr::gpsk {

/*!
 * layer_search for many layers of two rings, which visits only a few of them.
 *
 * Such a layer lies at one latitude of the sphere, and none of its points is nearer to u
 * than that latitude is. The search starts at the two layers around u and moves outward
 * until the next on each side is farther than the best point so far. So it is still
 * exact, and when latitudes are about as far apart as points, its cost does not grow with
 * the code.
 */
struct latitude_search {
    //! Whether it is the faster search for this set.
    static bool suits(const layer_set& set);

    explicit latitude_search(const layer_set& set);

    //! As layer_search::nearest().
    void nearest(const_rows u, int count, int32_t* indices) const;

    // The layers are numbered by rising latitude. The even and the odd ones each have a
    // table, between sentinels, which halves what a look-up has to choose from.
    layer_tables tables[2];
    planes latitudes; // a row for each table, in right angles from the middle
    // A straight line from the latitude to the number of the layer below it.
    float middle_layer = 0;
    float layers_per_right_angle = 0;
    float last_low = 0;
};

} // namespace gr::gpsk
