// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "packet/format/header.h"
#include "packet/rx/demapper.h"
#include "support/recent.h"

#include <map>
#include <memory>
#include <tuple>
#include <vector>

namespace gr::gpsk {

//! The demappers that a header may mean, in the order of rising payload length.
using demapper_list = std::vector<std::shared_ptr<chain_demapper>>;

/*!
 * The codes that a receiver reads.
 *
 * Headers come from strangers. They can name no file, only a code within format 2's
 * limits is built for them, and only the last few are kept.
 */
class code_directory
{
public:
    //! With `follow` it has the built-in codes as well as the known ones.
    code_directory(const std::vector<std::shared_ptr<const code>>& known,
                   bool follow,
                   int antennas);

    //! None for a foreign header, and several if ids collide. It holds until the next
    //! call.
    const demapper_list& find(const packet_header& header, design shape);

private:
    using key = std::tuple<int, design, int>; // the version, the design and the id

    demapper_list build(const packet_header& header, design shape) const;

    bool d_follow;
    int d_antennas;
    std::map<key, demapper_list> d_known;
    recent<key, demapper_list> d_built{ 8 };
    demapper_list d_none;
};

} // namespace gr::gpsk
