// SPDX-License-Identifier: GPL-3.0-or-later
#include "packet/rx/code_directory.h"

#include "code/spec.h"
#include "code/subset.h"
#include "packet/format/code_id.h"

#include <algorithm>
#include <memory>
#include <mutex>
#include <stdexcept>
#include <string>
#include <utility>

namespace gr::gpsk {
namespace {

void add_in_order(code_list& list, const std::shared_ptr<const payload_code>& added)
{
    for (const std::shared_ptr<const payload_code>& other : list)
        if (other->definition().name == added->definition().name)
            return;
    const auto is_longer = [&](const std::shared_ptr<const payload_code>& other) {
        return other->codewords(longest_section()) > added->codewords(longest_section());
    };
    list.insert(std::find_if(list.begin(), list.end(), is_longer), added);
}

} // namespace

payload_code::payload_code(std::shared_ptr<const code> c, int version, int antennas)
    : d_code(std::move(c)), d_antennas(antennas)
{
    if (version == 1)
        d_groups.emplace(d_code);
}

int payload_code::codewords(const section& part) const
{
    if (d_groups)
        return part.codewords(*d_groups);
    int bits = d_code->step_bits();
    for (const factor& f : d_code->factors)
        bits += floor_log2(f.points.size());
    return static_cast<int>(divide_up(part.sent_bits(), bits));
}

const chain_demapper& payload_code::demapper() const
{
    const std::lock_guard lock(d_building);
    if (!d_demapper)
        d_demapper.emplace(d_groups ? d_code : labelled_subset(d_code), d_antennas);
    d_has_tables = true;
    return *d_demapper;
}

code_directory::code_directory(const std::vector<std::shared_ptr<const code>>& known,
                               bool follow,
                               int antennas)
    : d_follow(follow), d_antennas(antennas)
{
    for (const std::shared_ptr<const code>& c : known) {
        std::shared_ptr<const payload_code> entry;
        for (int version = c->sphere ? 2 : 1; version <= (fits_format_2(*c) ? 2 : 1);
             ++version) {
            if (!entry || !is_power_of_two(c->label_count())) // else the labels are alike
                entry = std::make_shared<payload_code>(c, version, antennas);
            entry->demapper();
            add_in_order(d_known[{ version, c->shape, id_of(*c, version) }], entry);
        }
    }
}

const code_list& code_directory::find(const packet_header& header, design shape)
{
    if (!header.fec)
        return d_none;
    const key wanted{ header.fec->format, shape, header.code_id };
    if (const auto known = d_known.find(wanted); known != d_known.end())
        return known->second;
    return d_follow ? d_followed.get(wanted, [&] { return built_in(header, shape); })
                    : d_none;
}

code_list code_directory::built_in(const packet_header& header, design shape) const
{
    const int version = header.fec->format;
    code_list list;
    for (const std::string& spec : specs_with_id(header.code_id, version, shape)) {
        std::shared_ptr<const code> c;
        try {
            c = std::make_shared<const code>(parse_spec(spec));
        } catch (const std::invalid_argument&) {
            continue; // no such code
        }
        if (c->shape == shape && fits_format_2(*c) && (version == 2 || !c->sphere))
            add_in_order(list, std::make_shared<payload_code>(c, version, d_antennas));
    }
    return list;
}

} // namespace gr::gpsk
