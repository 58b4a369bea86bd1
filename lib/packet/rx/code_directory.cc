// SPDX-License-Identifier: GPL-3.0-or-later
#include "packet/rx/code_directory.h"

#include "code/spec.h"
#include "code/subset.h"
#include "packet/format/code_id.h"

#include <algorithm>
#include <stdexcept>
#include <string>

namespace gr::gpsk {
namespace {

void add_in_order(demapper_list& list, const std::shared_ptr<chain_demapper>& demapper)
{
    const auto bits = [](const std::shared_ptr<chain_demapper>& d) {
        return static_cast<double>(d->groups().bits()) / d->groups().length();
    };
    for (const std::shared_ptr<chain_demapper>& other : list)
        if (other->definition().name == demapper->definition().name)
            return;
    list.insert(
        std::find_if(list.begin(),
                     list.end(),
                     [&](const auto& other) { return bits(other) < bits(demapper); }),
        demapper);
}

} // namespace

code_directory::code_directory(const std::vector<std::shared_ptr<const code>>& known,
                               bool follow,
                               int antennas)
    : d_follow(follow), d_antennas(antennas)
{
    for (const std::shared_ptr<const code>& c : known) {
        auto demapper = std::make_shared<chain_demapper>(c, antennas);
        add_in_order(d_known[{ 1, c->shape, id_of(*c, 1) }], demapper);
        if (!fits_format_2(*c))
            continue;
        if (const auto subset = labelled_subset(c); subset != c)
            demapper = std::make_shared<chain_demapper>(subset, antennas);
        add_in_order(d_known[{ 2, c->shape, id_of(*c, 2) }], demapper);
    }
}

const demapper_list& code_directory::find(const packet_header& header, design shape)
{
    if (!header.fec)
        return d_none;
    const key wanted{ header.fec->format, shape, header.code_id };
    if (const auto known = d_known.find(wanted); known != d_known.end())
        return known->second;
    return d_follow ? d_built.get(wanted, [&] { return build(header, shape); }) : d_none;
}

demapper_list code_directory::build(const packet_header& header, design shape) const
{
    demapper_list list;
    for (const std::string& spec :
         specs_with_id(header.code_id, header.fec->format, shape)) {
        std::shared_ptr<const code> c;
        try {
            c = std::make_shared<const code>(parse_spec(spec));
        } catch (const std::invalid_argument&) {
            continue; // no such code
        }
        if (c->shape == shape && fits_format_2(*c))
            add_in_order(list,
                         std::make_shared<chain_demapper>(labelled_for(c, *header.fec),
                                                          d_antennas));
    }
    return list;
}

} // namespace gr::gpsk
