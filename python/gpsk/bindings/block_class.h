// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "bindings.h"

#include <gnuradio/sync_block.h>
#include <memory>
#include <type_traits>

namespace gr::gpsk {

//! A block's Python class, with the bases that GNU Radio's own module has registered.
template <typename Block>
using block_class = std::conditional_t<
    std::is_base_of_v<gr::sync_block, Block>,
    py::class_<Block, gr::sync_block, gr::block, gr::basic_block, std::shared_ptr<Block>>,
    py::class_<Block, gr::block, gr::basic_block, std::shared_ptr<Block>>>;

} // namespace gr::gpsk

//! Declares a block in module m, with its docstring.
#define BLOCK(name) block_class<name>(m, #name, doc::name)
