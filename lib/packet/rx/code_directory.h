// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "packet/format/section.h"
#include "packet/rx/demapper.h"
#include "support/recent.h"

#include <atomic>
#include <map>
#include <memory>
#include <mutex>
#include <optional>
#include <tuple>
#include <vector>

namespace gr::gpsk {

//! A code that a payload may be in. Its length on the air is known at once, while its
//! tables wait for the first thread that needs them. Any thread may use it.
class payload_code
{
public:
    payload_code(std::shared_ptr<const code> c, int version, int antennas);

    const code& definition() const { return *d_code; }
    int codewords(const section& part) const;

    bool has_tables() const { return d_has_tables; }
    //! The first call builds the tables, which can take a tenth of a second.
    const chain_demapper& demapper() const;

private:
    std::shared_ptr<const code> d_code;
    int d_antennas;
    std::optional<grouping> d_groups; // format 1's; format 2 labels a subset
    mutable std::mutex d_building;
    mutable std::optional<chain_demapper> d_demapper;
    mutable std::atomic<bool> d_has_tables{ false };
};

//! The codes that a header may mean, in the order of rising payload length.
using code_list = std::vector<std::shared_ptr<const payload_code>>;

/*!
 * The codes that a receiver reads.
 *
 * Headers come from strangers. They can name no file, only a code within format 2's
 * limits is built for them, and only the last few are kept.
 */
class code_directory
{
public:
    //! With `follow` it has the built-in codes as well as the known ones, whose tables it
    //! builds now.
    code_directory(const std::vector<std::shared_ptr<const code>>& known,
                   bool follow,
                   int antennas);

    //! None for a foreign header, and several if ids collide. It holds until the next
    //! call.
    const code_list& find(const packet_header& header, design shape);

private:
    using key = std::tuple<int, design, int>; // the version, the design and the id

    code_list built_in(const packet_header& header, design shape) const;

    bool d_follow;
    int d_antennas;
    std::map<key, code_list> d_known;
    recent<key, code_list> d_followed{ 8 };
    code_list d_none;
};

} // namespace gr::gpsk
