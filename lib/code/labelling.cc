// SPDX-License-Identifier: GPL-3.0-or-later
#include "code/labelling.h"

#include "support/numbers.h"

#include <algorithm>
#include <numeric>
#include <utility>

namespace gr::gpsk {
namespace {

bool can_be_gray(const layer_set& set)
{
    for (int l = 0; l < set.layer_count(); ++l)
        if (!is_power_of_two(set.layer_size(l)))
            return false;
    return is_power_of_two(set.size());
}

int linked_bits_of(const layer& rings)
{
    int bits = 0;
    for (const ring& r : rings)
        bits = bits * r.order + (r.order - 1) / 2;
    return bits;
}

int with_low_bits_reversed(int value, int count)
{
    int reversed = value >> count;
    for (int bit = 0; bit < count; ++bit)
        reversed = reversed << 1 | (value >> bit & 1);
    return reversed;
}

//! The last entry whose `first` member is not above the value.
template <typename Entry>
const Entry& entry_for(const std::vector<Entry>& entries, int Entry::*first, int value)
{
    const auto is_before = [first](int v, const Entry& e) { return v < e.*first; };
    return *(std::upper_bound(entries.begin(), entries.end(), value, is_before) - 1);
}

} // namespace

labelling::labelling(const layer_set& set, std::vector<int> layer_order, last_ring order)
    : d_count(set.size())
{
    if (!can_be_gray(set))
        return;
    if (layer_order.empty()) {
        layer_order.resize(set.layer_count());
        std::iota(layer_order.begin(), layer_order.end(), 0);
        std::stable_sort(layer_order.begin(), layer_order.end(), [&](int a, int b) {
            return set.layer_size(a) > set.layer_size(b);
        });
    }
    d_by_index.resize(layer_order.size());
    int first_label = 0;
    for (const int l : layer_order) {
        d_by_index[l] = { set.first_index(l),
                          first_label,
                          linked_bits_of(set.layers()[l]),
                          order == last_ring::reversed
                              ? floor_log2(set.layers()[l].back().order)
                              : 0 };
        d_by_label.push_back(d_by_index[l]);
        first_label += set.layer_size(l);
    }
}

labelling::labelling(std::vector<int> label_of_index)
    : d_count(static_cast<int>(label_of_index.size())),
      d_labels(std::move(label_of_index)),
      d_indices(d_count)
{
    for (size_t index = 0; index < d_labels.size(); ++index)
        d_indices.at(d_labels[index]) = static_cast<int>(index);
}

labelling::labelling(std::vector<int> label_of_index, std::vector<int> index_of_label)
    : d_count(static_cast<int>(index_of_label.size())),
      d_labels(std::move(label_of_index)),
      d_indices(std::move(index_of_label))
{
}

int labelling::label(int index) const
{
    if (!is_gray())
        return d_labels.empty() ? index : d_labels[index];
    const gray_layer& l = entry_for(d_by_index, &gray_layer::first_index, index);
    const int digits = index - l.first_index;
    return l.first_label + with_low_bits_reversed(
                               digits ^ ((digits >> 1) & l.linked_bits), l.reversed_bits);
}

int labelling::index(int label) const
{
    if (!is_gray())
        return d_indices.empty() ? label : d_indices[label];
    const gray_layer& l = entry_for(d_by_label, &gray_layer::first_label, label);
    // Each binary bit is the parity of the Gray bits from it up to the top of its ring.
    int digits = with_low_bits_reversed(label - l.first_label, l.reversed_bits);
    for (int shift = 1, links = l.linked_bits; links != 0; shift *= 2) {
        digits ^= (digits >> shift) & links;
        links &= links >> shift;
    }
    return l.first_index + digits;
}

} // namespace gr::gpsk
