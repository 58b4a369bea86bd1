// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "code/code.h"

#include <memory>

namespace gr::gpsk {

/*!
 * The same code with whole bits in each codeword: a factor whose size is no power of two
 * sends only 2^floor(log2 size) of its points, labelled by where they lie. It is a wire
 * format, which docs/packet-format.md specifies.
 *
 * The points are halved along each real coordinate in turn, as in a k-d tree. Each cut is
 * one bit, reflected as in a Gray code, and each last cell sends one of its points.
 */
std::shared_ptr<const code> labelled_subset(const std::shared_ptr<const code>& c);

} // namespace gr::gpsk
