// SPDX-License-Identifier: GPL-3.0-or-later
// What the stand-ins for the vendors' libraries share. Each is loaded with LD_PRELOAD,
// beneath the real SoapySDR driver, and replaces every call that would reach USB.
#pragma once

#include "../radio.h"

#include <algorithm>
#include <atomic>
#include <cmath>
#include <cstdint>
#include <cstdlib>
#include <fstream>
#include <functional>
#include <map>
#include <random>
#include <sstream>
#include <string>
#include <utility>
#include <vector>

//! Exports a vendor's function, whatever the build's default visibility.
#define STAND_IN extern "C" __attribute__((visibility("default")))

namespace mock {

//! The one device, whose arguments are in GPSK_STAND_IN.
inline radio& hardware()
{
    static radio device([] {
        const char* given = std::getenv("GPSK_STAND_IN");
        std::istringstream items(given != nullptr ? given : "");
        std::map<std::string, std::string> values;
        for (std::string key; std::getline(items, key, '=');) {
            std::getline(items, values[key], ',');
        }
        return settings(values);
    }());
    return device;
}

//! A handle that the driver only passes back.
template <typename Handle>
int open_hardware(Handle** handle)
{
    *handle = reinterpret_cast<Handle*>(&hardware());
    return 0;
}

/*!
 * Delivers buffers of 8-bit I and Q in real time, while `running`: one of noise, the cf32
 * file heard= in noise, and then noise. `zero` is the code for 0 V.
 */
inline void digitise(size_t bytes,
                     float zero,
                     const std::atomic<bool>& running,
                     const std::function<void(std::vector<uint8_t>&)>& deliver)
{
    constexpr float scale = 100; // of 128, which leaves room for the noise
    std::ifstream file(hardware().args.text("heard", "/dev/null"));
    std::minstd_rand random(1);
    std::uniform_real_distribution<float> noise(-1, 1);
    std::vector<uint8_t> buffer(bytes);
    const double period = double(bytes) / 2 / hardware().rate(rx);
    for (bool is_first = true; !wait_for(period, [&] { return !running; });) {
        std::vector<float> volts(bytes);
        if (!std::exchange(is_first, false)) {
            file.read(reinterpret_cast<char*>(volts.data()),
                      std::streamsize(bytes * sizeof(float)));
        }
        std::transform(volts.begin(), volts.end(), buffer.begin(), [&](float volt) {
            return uint8_t(std::lround(zero + scale * volt + noise(random)));
        });
        deliver(buffer);
    }
}

} // namespace mock
