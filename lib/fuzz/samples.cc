// SPDX-License-Identifier: GPL-3.0-or-later
#include "fuzz/link.h"
#include "fuzz/targets.h"

#include <cfloat>
#include <cmath>
#include <complex>
#include <random>
#include <string_view>
#include <vector>

namespace gr::gpsk::fuzz {
namespace {

constexpr int most_bursts = 3;
//! Over all antennas. Past this no burst is added, so that each run is quick.
constexpr size_t enough_samples = 10000;

//! The receiver drops samples above 2^56, so the values just below are the hardest.
float choose_value(choices& choose)
{
    constexpr float extremes[] = { 0,       1,        -1,       0.1F,    0x1p56F,
                                   0x1p55F, 0x1p-63F, 0x1p-75F, FLT_MIN, FLT_TRUE_MIN,
                                   FLT_MAX, INFINITY, NAN };
    switch (choose.between(0, 2)) {
    case 0:
        return choose.one_of(extremes);
    case 1:
        return std::ldexp(1.0F, choose.between(-150, 60));
    default:
        return choose.raw_float();
    }
}

//! Spoils a stretch of one antenna or of all of them.
void damage(choices& choose, std::vector<link::signal>& heard)
{
    enum kind { fill, scale, tone, noise, turn, raw, clip, repeat, cut };
    const int length = static_cast<int>(heard[0].size());
    const int what = choose.between(fill, cut);
    const bool is_whole = choose.flag();
    const int first = is_whole ? 0 : choose.between(0, length);
    const int last = is_whole ? length : choose.between(first, length);
    const float value = choose_value(choose);
    const double frequency = choose.between(-4096, 4096) / (choose.flag() ? 8192.0 : 1e5);
    const int antennas = static_cast<int>(heard.size());
    const int only = choose.flag() ? choose.between(0, antennas - 1) : -1;
    std::minstd_rand random(choose.byte());
    const auto uniform = [&] { return static_cast<float>(random() % 2001) / 1000 - 1; };
    const auto phasor = [&](int i) {
        return sample(std::polar(1.0, two_pi * frequency * i));
    };

    for (int n = 0; n < antennas; ++n) {
        link::signal& x = heard[n];
        if (what == cut)
            x.erase(x.begin() + first, x.begin() + last);
        if (what == cut || (only >= 0 && n != only))
            continue;
        for (int i = first; i < last; ++i) {
            if (what == fill)
                x[i] = { value, -value };
            else if (what == scale)
                x[i] *= value;
            else if (what == tone)
                x[i] += value * phasor(i);
            else if (what == noise)
                x[i] += value * sample{ uniform(), uniform() };
            else if (what == turn)
                x[i] *= phasor(i);
            else if (what == raw && i < first + 4)
                x[i] = { choose.raw_float(), choose.raw_float() };
            else if (what == clip)
                x[i] = { std::copysign(value, x[i].real()),
                         std::copysign(value, x[i].imag()) };
            else if (what == repeat)
                x[i] = x[i - first];
        }
    }
}

} // namespace

void samples(std::string_view input)
{
    choices choose(input);
    link path(choose, true);
    size_t sent = 0;
    for (int sequence = 0; sequence < most_bursts && sent < enough_samples; ++sequence) {
        std::vector<link::signal> heard(path.settings().rx_antennas,
                                        path.burst(choose.between(0, 40), sequence));
        sent += heard.size() * heard[0].size();
        for (int left = choose.between(0, 3); left > 0; --left)
            damage(choose, heard);
        path.push(heard, choose.one_of({ 100000, 1000, 257, 31, 7 }));
        const int ending = choose.between(0, 7);
        if (ending == 6)
            path.listener().mark_gap();
        if (ending == 7)
            path.listener().finish();
        if (choose.at_end())
            break;
    }
    path.listener().finish();
    require(path.carries_a_packet(), "after a gap, nothing of the damage is left");
}

} // namespace gr::gpsk::fuzz
