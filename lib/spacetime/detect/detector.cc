// SPDX-License-Identifier: GPL-3.0-or-later
#include "spacetime/detect/detector.h"

#include <memory>

namespace gr::gpsk {

detector::detector(const code& c) : d_last_factor_size(c.factors.back().points.size())
{
    for (const factor& f : c.factors)
        add_search(f.points);
}

detector::detector(const layer_set& points) : d_last_factor_size(points.size())
{
    add_search(points);
}

void detector::add_search(const layer_set& points)
{
    d_searches.push_back(latitude_search::suits(points)
                             ? std::make_shared<search>(latitude_search(points))
                             : std::make_shared<search>(layer_search(points)));
}

void detector::decide(const_rows u, int count, int32_t* indices) const
{
    std::visit([&](const auto& s) { s.nearest(u, count, indices); }, *d_searches[0]);
    if (d_searches.size() == 1)
        return;
    int32_t digits[batch_size];
    const const_rows second = u.from(2 * coordinates_of(design::alamouti));
    std::visit([&](const auto& s) { s.nearest(second, count, digits); }, *d_searches[1]);
    for (int i = 0; i < count; ++i)
        indices[i] = indices[i] * d_last_factor_size + digits[i];
}

} // namespace gr::gpsk
