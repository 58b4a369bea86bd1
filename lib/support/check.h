// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <fmt/format.h>

#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>

namespace gr::gpsk {

constexpr int max_tx_antennas = 8;
constexpr int max_rx_antennas = 64;

//! Refuses an argument. The message names it, its value and the remedy.
template <typename... Args>
[[noreturn]] void refuse(fmt::format_string<Args...> message, Args&&... args)
{
    throw std::invalid_argument(fmt::format(message, std::forward<Args>(args)...));
}

//! Text from outside as an error may show it: short, and safe to print.
inline std::string printable(std::string_view text, size_t longest)
{
    std::string shown(text.substr(0, longest));
    for (char& c : shown)
        c = c < ' ' || c > '~' ? '?' : c;
    return text.size() > longest ? shown + "..." : shown;
}

//! Returns the value if it lies in [least, most]. NaN lies in no range.
template <typename T>
T in_range(std::string_view name, T value, T least, T most)
{
    if (!(value >= least && value <= most))
        refuse("{} is {}: it must be from {} to {}", name, value, least, most);
    return value;
}

template <typename T>
T not_negative(std::string_view name, T value)
{
    if (!(value >= 0))
        refuse("{} is {}: it must be 0 or more", name, value);
    return value;
}

//! Refuses a null pointer to a code.
template <typename Pointer>
const Pointer& present(const Pointer& code)
{
    if (!code)
        refuse("constellation is missing (try gpsk.constellation(\"v3:5\"))");
    return code;
}

inline int checked_rx_antennas(int rx_antennas)
{
    return in_range("rx_antennas", rx_antennas, 1, max_rx_antennas);
}

//! The transmit antenna count for a code of this block length, where 0 means all.
inline int checked_tx_antennas(int tx_antennas, int block_length)
{
    if (tx_antennas < 0 || tx_antennas > block_length)
        refuse("tx_antennas is {}: this code takes 1 to {} (or 0 for {})",
               tx_antennas,
               block_length,
               block_length);
    return tx_antennas == 0 ? block_length : tx_antennas;
}

} // namespace gr::gpsk
