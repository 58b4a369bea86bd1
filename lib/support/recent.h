// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <algorithm>
#include <cstddef>
#include <utility>
#include <vector>

namespace gr::gpsk {

//! Keeps the values that were used last, for things that are slow to make.
template <typename Key, typename Value>
class recent
{
public:
    explicit recent(size_t capacity) : d_capacity(capacity) {}

    //! The key's value, from make() if it is not kept. It holds until the next call.
    template <typename Make>
    Value& get(const Key& key, Make make)
    {
        auto found = std::find_if(d_entries.begin(),
                                  d_entries.end(),
                                  [&](const auto& entry) { return entry.first == key; });
        if (found == d_entries.end()) {
            d_entries.emplace_back(key, make());
            if (d_entries.size() > d_capacity)
                d_entries.erase(d_entries.begin());
        } else {
            std::rotate(found, found + 1, d_entries.end());
        }
        return d_entries.back().second;
    }

private:
    size_t d_capacity;
    std::vector<std::pair<Key, Value>> d_entries; // the latest last
};

} // namespace gr::gpsk
