// SPDX-License-Identifier: GPL-3.0-or-later
#include "sim/alamouti_qam.h"
#include "support/check.h"
#include <gnuradio/gpsk/qam_codebook.h>

#include <cmath>
#include <complex>
#include <fmt/format.h>
#include <memory>
#include <string>
#include <vector>

namespace gr::gpsk {

qam_codebook::sptr qam_codebook::make(int order)
{
    return std::make_shared<qam_codebook>(order);
}

qam_codebook::qam_codebook(int order) : d_order(order)
{
    if (order < 4 || order > 1024 || !is_power_of_two(order) ||
        floor_log2(order) % 2 != 0)
        refuse("qam:{}: the order must be 4, 16, 64, 256 or 1024", order);
}

std::string qam_codebook::name() const { return fmt::format("qam:{}", d_order); }

double qam_codebook::rate() const { return std::log2(d_order); }

std::vector<std::complex<double>> qam_codebook::matrix(int index) const
{
    const auto s =
        alamouti_qam(d_order, 2).matrix(in_range("index", index, 0, size() - 1));
    return { s.begin(), s.end() };
}

} // namespace gr::gpsk
