// SPDX-License-Identifier: GPL-3.0-or-later
// Stands in for librtlsdr, with an R820T tuner.
#include "hardware.h"

#include <algorithm>
#include <array>
#include <atomic>
#include <cstdint>
#include <cstdio>
#include <rtl-sdr.h>

namespace {

using mock::hardware;
using mock::rx;

constexpr size_t string_bytes = 256;
constexpr std::array gains{ 0, 254, 496 }; // tenths of a dB
constexpr size_t flood_buffers = 64;       // the driver keeps 15

std::atomic<bool> is_reading{ false };

} // namespace

STAND_IN int rtlsdr_reset_buffer(rtlsdr_dev_t*)
{
    is_reading = true;
    return 0;
}

STAND_IN int rtlsdr_read_async(
    rtlsdr_dev_t*, rtlsdr_read_async_cb_t take, void* context, uint32_t, uint32_t length)
{
    size_t count = 0;
    mock::digitise(length, 127.4F, is_reading, [&](auto& bytes) {
        const bool floods = ++count == size_t(hardware().args.number("flood"));
        for (size_t i = 0; i < (floods ? flood_buffers : 1); ++i) {
            take(bytes.data(), length, context);
        }
    });
    return 0;
}

STAND_IN int rtlsdr_cancel_async(rtlsdr_dev_t*)
{
    is_reading = false;
    return 0;
}

STAND_IN int rtlsdr_set_sample_rate(rtlsdr_dev_t*, uint32_t rate)
{
    hardware().set_rate(rx, rate);
    return 0;
}

STAND_IN uint32_t rtlsdr_get_sample_rate(rtlsdr_dev_t*)
{
    return uint32_t(hardware().rate(rx));
}

STAND_IN int rtlsdr_set_center_freq(rtlsdr_dev_t*, uint32_t frequency)
{
    hardware().tune(rx, 0, frequency);
    return 0;
}

STAND_IN uint32_t rtlsdr_get_center_freq(rtlsdr_dev_t*)
{
    return uint32_t(hardware().carrier(rx, 0));
}

STAND_IN int rtlsdr_get_tuner_gains(rtlsdr_dev_t*, int* list)
{
    if (list != nullptr) {
        std::copy(gains.begin(), gains.end(), list);
    }
    return int(gains.size());
}

STAND_IN int rtlsdr_set_tuner_gain(rtlsdr_dev_t*, int tenths)
{
    hardware().set_gain(rx, 0, tenths / 10.0);
    return 0;
}

STAND_IN int rtlsdr_get_tuner_gain(rtlsdr_dev_t*)
{
    return int(10 * hardware().front(rx, 0).gain);
}

STAND_IN int rtlsdr_set_tuner_gain_mode(rtlsdr_dev_t*, int is_manual)
{
    hardware().log_setting("manual_gain", rx, 0, is_manual != 0 ? "true" : "false");
    return 0;
}

STAND_IN int rtlsdr_set_tuner_bandwidth(rtlsdr_dev_t*, uint32_t) { return 0; }
STAND_IN int rtlsdr_set_freq_correction(rtlsdr_dev_t*, int) { return 0; }
STAND_IN int rtlsdr_get_freq_correction(rtlsdr_dev_t*) { return 0; }
STAND_IN rtlsdr_tuner rtlsdr_get_tuner_type(rtlsdr_dev_t*) { return RTLSDR_TUNER_R820T; }

STAND_IN uint32_t rtlsdr_get_device_count() { return 1; }
STAND_IN const char* rtlsdr_get_device_name(uint32_t) { return "stand-in"; }
STAND_IN int rtlsdr_get_index_by_serial(const char*) { return 0; }
STAND_IN int rtlsdr_open(rtlsdr_dev_t** dev, uint32_t)
{
    return mock::open_hardware(dev);
}
STAND_IN int rtlsdr_close(rtlsdr_dev_t*) { return 0; }

STAND_IN int
rtlsdr_get_usb_strings(rtlsdr_dev_t*, char* maker, char* product, char* serial)
{
    for (char* text : { maker, product, serial }) {
        if (text != nullptr) {
            std::snprintf(text, string_bytes, "1");
        }
    }
    return 0;
}

STAND_IN int
rtlsdr_get_device_usb_strings(uint32_t, char* maker, char* product, char* serial)
{
    return rtlsdr_get_usb_strings(nullptr, maker, product, serial);
}
