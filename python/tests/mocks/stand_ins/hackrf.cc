// SPDX-License-Identifier: GPL-3.0-or-later
// Stands in for libhackrf 2022.09. Four transfers of 131,072 samples are in flight. The
// callback fills all four as transmission starts, and stopping cancels them.
#include "../dac.h"
#include "hardware.h"

#include <atomic>
#include <cstdint>
#include <cstdio>
#include <fmt/format.h>
#include <libhackrf/hackrf.h>
#include <optional>
#include <thread>
#include <utility>
#include <vector>

namespace {

using mock::hardware;

constexpr size_t transfer_count = 4;
constexpr size_t transfer_bytes = 262144;

std::optional<mock::dac> output;
std::atomic<bool> is_streaming{ false };
std::thread usb_thread;

void call(hackrf_sample_block_cb_fn callback, void* context, std::vector<uint8_t>& bytes)
{
    hackrf_transfer transfer{};
    transfer.buffer = bytes.data();
    transfer.buffer_length = transfer.valid_length = int(bytes.size());
    transfer.rx_ctx = transfer.tx_ctx = context;
    callback(&transfer);
}

void refill(hackrf_sample_block_cb_fn callback, void* context)
{
    while (output->buffers() < transfer_count) {
        std::vector<uint8_t> bytes(transfer_bytes);
        call(callback, context, bytes);
        std::vector<mock::sample> samples(bytes.size() / 2);
        for (size_t n = 0; n < samples.size(); ++n) {
            samples[n] = mock::sample(int8_t(bytes[2 * n]), int8_t(bytes[2 * n + 1]));
            samples[n] /= 127;
        }
        output->push(std::move(samples));
    }
}

int stop()
{
    if (is_streaming.exchange(false)) {
        usb_thread.join();
    }
    output.reset();
    return 0;
}

} // namespace

STAND_IN int
hackrf_start_tx(hackrf_device*, hackrf_sample_block_cb_fn fill, void* context)
{
    output.emplace(hardware(), 1);
    refill(fill, context);
    is_streaming = true;
    usb_thread = std::thread([=] {
        while (!mock::wait_for(0.002, [] { return !is_streaming; })) {
            if (!hardware().args.flag("unplugged")) {
                refill(fill, context);
            }
        }
    });
    return 0;
}

STAND_IN int
hackrf_start_rx(hackrf_device*, hackrf_sample_block_cb_fn take, void* context)
{
    is_streaming = true;
    usb_thread = std::thread([=] {
        mock::digitise(transfer_bytes, 0, is_streaming, [=](auto& bytes) {
            call(take, context, bytes);
        });
    });
    return 0;
}

STAND_IN int hackrf_stop_tx(hackrf_device*) { return stop(); }
STAND_IN int hackrf_stop_rx(hackrf_device*) { return stop(); }
STAND_IN int hackrf_is_streaming(hackrf_device*)
{
    return is_streaming ? HACKRF_TRUE : HACKRF_ERROR_STREAMING_STOPPED;
}

STAND_IN int hackrf_set_sample_rate(hackrf_device*, double rate)
{
    hardware().set_rate(mock::rx, rate);
    hardware().set_rate(mock::tx, rate);
    return 0;
}

STAND_IN int hackrf_set_txvga_gain(hackrf_device*, uint32_t)
{
    if (output) {
        output->mark("tx_gain");
    }
    return 0;
}

STAND_IN int hackrf_set_freq(hackrf_device*, uint64_t) { return 0; }
STAND_IN int hackrf_set_lna_gain(hackrf_device*, uint32_t) { return 0; }
STAND_IN int hackrf_set_vga_gain(hackrf_device*, uint32_t) { return 0; }

STAND_IN int hackrf_set_amp_enable(hackrf_device*, uint8_t is_on)
{
    hardware().log("amplifier", is_on != 0 ? R"("value": true)" : R"("value": false)");
    return 0;
}

STAND_IN int hackrf_set_baseband_filter_bandwidth(hackrf_device*, uint32_t hertz)
{
    hardware().log("bandwidth", fmt::format(R"("value": {})", hertz));
    return 0;
}

STAND_IN int hackrf_init() { return 0; }
STAND_IN int hackrf_exit() { return 0; }
STAND_IN int hackrf_close(hackrf_device*) { return 0; }
STAND_IN void hackrf_device_list_free(hackrf_device_list_t*) {}

STAND_IN hackrf_device_list_t* hackrf_device_list()
{
    static hackrf_device_list_t list{};
    list.devicecount = 1;
    return &list;
}

STAND_IN int hackrf_device_list_open(hackrf_device_list_t*, int, hackrf_device** device)
{
    return mock::open_hardware(device);
}

STAND_IN int hackrf_open_by_serial(const char*, hackrf_device** device)
{
    return mock::open_hardware(device);
}

STAND_IN int hackrf_board_id_read(hackrf_device*, uint8_t* id)
{
    *id = 2; // a HackRF One
    return 0;
}

STAND_IN int hackrf_version_string_read(hackrf_device*, char* version, uint8_t length)
{
    std::snprintf(version, length, "stand-in");
    return 0;
}

STAND_IN int hackrf_board_partid_serialno_read(hackrf_device*,
                                               read_partid_serialno_t* ids)
{
    *ids = { { 1, 1 }, { 1, 1, 1, 1 } };
    return 0;
}

STAND_IN int hackrf_si5351c_read(hackrf_device*, uint16_t, uint16_t* value)
{
    *value = 0;
    return 0;
}
