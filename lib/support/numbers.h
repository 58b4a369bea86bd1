// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <complex>
#include <cstdint>

namespace gr::gpsk {

using sample = std::complex<float>;

constexpr double pi = 3.14159265358979323846;
constexpr double two_pi = 2 * pi;

//! a b, without std::complex's check of each product for NaN.
inline sample times(sample a, sample b)
{
    return { a.real() * b.real() - a.imag() * b.imag(),
             a.real() * b.imag() + a.imag() * b.real() };
}

//! |x|^2, which std::norm takes by way of a square root.
inline float power_of(sample x) { return x.real() * x.real() + x.imag() * x.imag(); }

constexpr bool is_power_of_two(int64_t n) { return n > 0 && (n & (n - 1)) == 0; }

//! floor(log2(n)), for n >= 1.
constexpr int floor_log2(uint64_t n) { return 63 - __builtin_clzll(n); }

//! ceil(n / d), for n >= 0.
constexpr int64_t divide_up(int64_t n, int64_t d) { return (n + d - 1) / d; }

} // namespace gr::gpsk
