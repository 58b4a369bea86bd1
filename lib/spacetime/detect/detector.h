// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "code/code.h"
#include "spacetime/detect/latitude_search.h"
#include "spacetime/detect/layer_search.h"
#include "spacetime/detect/statistic.h"

#include <cstdint>
#include <memory>
#include <variant>
#include <vector>

namespace gr::gpsk {

//! Turns decision statistics into the nearest points. A product decodes as its halves.
class detector
{
public:
    explicit detector(const code& c);
    explicit detector(const layer_set& points);

    //! Up to batch_size statistics.
    void decide(const_rows u, int count, int32_t* indices) const;

private:
    using search = std::variant<layer_search, latitude_search>;

    void add_search(const layer_set& points);

    std::vector<std::shared_ptr<const search>> d_searches; // which copies share
    int d_last_factor_size;
};

} // namespace gr::gpsk
