// SPDX-License-Identifier: GPL-3.0-or-later
#include "coding/detector.h"

namespace gr::gpsk {

detector::detector(const code& c) : d_last_factor_size(c.factors.back().points.size())
{
    for (const factor& f : c.factors)
        d_searches.emplace_back(f.points);
}

void detector::decide(const_rows u, int count, int32_t* indices)
{
    d_searches[0].nearest(u, count, indices);
    if (d_searches.size() == 1)
        return;
    d_searches[1].nearest(u.from(2 * d_searches[0].coordinates), count, d_digits.data());
    for (int i = 0; i < count; ++i)
        indices[i] = indices[i] * d_last_factor_size + d_digits[i];
}

} // namespace gr::gpsk
