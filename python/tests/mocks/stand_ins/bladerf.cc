// SPDX-License-Identifier: GPL-3.0-or-later
// Stands in for libbladeRF, as its sync.c behaves. Only whole buffers are sent. A burst's
// end fills its buffer with zeros, and no burst may start within them. A call that times
// out keeps the samples that it has copied. Both directions have timestamps, or neither.
#include "../dac.h"
#include "cable.h"
#include "hardware.h"

#include <array>
#include <cstdint>
#include <cstdio>
#include <libbladeRF.h>
#include <map>
#include <mutex>
#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace {

using mock::hardware;

// Each USB 3 message of 512 samples gives 4 to its header.
constexpr size_t message_samples = 512;
constexpr size_t header_samples = 4;

mock::direction side(bladerf_channel channel)
{
    return BLADERF_CHANNEL_IS_TX(channel) ? mock::tx : mock::rx;
}

mock::cable loop;

class sync_stream
{
public:
    sync_stream(size_t channels, bool has_metadata, size_t buffers, size_t length)
        : output(hardware(), channels),
          d_channels(channels),
          d_has_metadata(has_metadata),
          d_buffers(buffers),
          d_length(length -
                   (has_metadata ? length / message_samples * header_samples : 0))
    {
    }

    int send(const int16_t* in, size_t count, const bladerf_metadata& burst, double wait)
    {
        const uint32_t flags = d_has_metadata ? burst.flags : 0;
        if ((flags & BLADERF_META_FLAG_TX_BURST_START) != 0) {
            const bool is_timed = (flags & BLADERF_META_FLAG_TX_NOW) == 0;
            if (d_in_burst) {
                return BLADERF_ERR_INVAL;
            }
            if (is_timed && burst.timestamp < d_next) {
                return BLADERF_ERR_TIME_PAST;
            }
            d_in_burst = true;
            if (is_timed) {
                d_time = d_next = burst.timestamp;
            }
        }
        for (size_t n = 0; n < count; ++n) {
            if (d_partial.empty() &&
                !mock::wait_for(wait, [&] { return output.buffers() < d_buffers; })) {
                return BLADERF_ERR_TIMEOUT;
            }
            add(mock::sample(in[2 * n], in[2 * n + 1]) / 2048.0F);
        }
        if ((flags & BLADERF_META_FLAG_TX_BURST_END) != 0) {
            while (!d_partial.empty()) {
                add(0);
            }
            d_in_burst = false;
        }
        return 0;
    }

    mock::dac output;

private:
    void add(mock::sample value)
    {
        d_partial.push_back(value);
        if (d_partial.size() == d_length) {
            loop.send(d_partial, d_channels);
            output.push(std::exchange(d_partial, {}), std::exchange(d_time, {}));
            d_next += d_length / d_channels;
        }
    }

    size_t d_channels;
    bool d_has_metadata;
    size_t d_buffers;
    size_t d_length;
    std::vector<mock::sample> d_partial;
    bool d_in_burst = false;
    std::optional<int64_t> d_time; // of the partial buffer
    uint64_t d_next = 0;           // the earliest timestamp that a burst may have
};

std::optional<sync_stream> stream;
size_t rx_channels = 1;
std::mutex format_mutex;
std::array<std::optional<bool>, 2> timestamps; // of each direction that streams
std::array<bladerf_bandwidth, 2> bandwidths{ 18'000'000, 18'000'000 };
std::map<bladerf_channel, bladerf_gain> gains;

} // namespace

STAND_IN int bladerf_sync_config(bladerf*,
                                 bladerf_channel_layout layout,
                                 bladerf_format format,
                                 unsigned buffers,
                                 unsigned length,
                                 unsigned,
                                 unsigned)
{
    const bool sends = layout == BLADERF_TX_X1 || layout == BLADERF_TX_X2;
    const size_t channels = layout == BLADERF_TX_X2 || layout == BLADERF_RX_X2 ? 2 : 1;
    // SoapyBladeRF asks for metadata on two channels only up to version 0.4.1.
    const bool has_metadata = format == BLADERF_FORMAT_SC16_Q11_META &&
                              !(channels == 2 && hardware().args.flag("no_metadata"));
    const std::lock_guard guard(format_mutex);
    if (timestamps[sends ? mock::rx : mock::tx].value_or(has_metadata) != has_metadata) {
        return BLADERF_ERR_INVAL;
    }
    timestamps[sends ? mock::tx : mock::rx] = has_metadata;
    if (sends) {
        stream.emplace(channels, has_metadata, buffers, length);
    } else {
        rx_channels = channels;
        loop.listen(true);
    }
    return 0;
}

STAND_IN int bladerf_sync_rx(
    bladerf*, void* samples, unsigned count, bladerf_metadata* report, unsigned)
{
    auto* out = static_cast<int16_t*>(samples);
    for (const mock::sample value : loop.receive(count / rx_channels, rx_channels)) {
        *out++ = int16_t(value.real() * 2048);
        *out++ = int16_t(value.imag() * 2048);
    }
    report->actual_count = count;
    return 0;
}

STAND_IN int bladerf_sync_tx(bladerf*,
                             const void* samples,
                             unsigned count,
                             bladerf_metadata* burst,
                             unsigned wait_ms)
{
    return stream->send(
        static_cast<const int16_t*>(samples), count, *burst, wait_ms / 1e3);
}

STAND_IN int bladerf_enable_module(bladerf*, bladerf_channel channel, bool enable)
{
    if (enable) {
        return 0;
    }
    const std::lock_guard guard(format_mutex);
    timestamps[side(channel)].reset();
    if (side(channel) == mock::tx) {
        stream.reset();
    } else {
        loop.listen(false);
    }
    return 0;
}

STAND_IN int
bladerf_get_timestamp(bladerf*, bladerf_direction way, bladerf_timestamp* time)
{
    const double rate = hardware().rate(way == BLADERF_TX ? mock::tx : mock::rx);
    const double ticks = stream ? double(stream->output.clock()) : 0;
    *time = bladerf_timestamp(ticks * rate / hardware().rate(mock::tx));
    return 0;
}

STAND_IN int bladerf_set_rational_sample_rate(bladerf*,
                                              bladerf_channel channel,
                                              bladerf_rational_rate* rate,
                                              bladerf_rational_rate*)
{
    hardware().set_rate(side(channel), double(rate->integer));
    return 0;
}

STAND_IN int bladerf_get_rational_sample_rate(bladerf*,
                                              bladerf_channel channel,
                                              bladerf_rational_rate* rate)
{
    *rate = { uint64_t(hardware().rate(side(channel))), 0, 1 };
    return 0;
}

STAND_IN int
bladerf_set_frequency(bladerf*, bladerf_channel channel, bladerf_frequency hz)
{
    hardware().tune(side(channel), channel / 2, double(hz));
    return 0;
}

STAND_IN int
bladerf_get_frequency(bladerf*, bladerf_channel channel, bladerf_frequency* hz)
{
    *hz = bladerf_frequency(hardware().carrier(side(channel), channel / 2));
    return 0;
}

STAND_IN int bladerf_set_bandwidth(bladerf*,
                                   bladerf_channel channel,
                                   bladerf_bandwidth hz,
                                   bladerf_bandwidth*)
{
    bandwidths[side(channel)] = hz;
    hardware().log_setting("bandwidth", side(channel), channel / 2, std::to_string(hz));
    return 0;
}

STAND_IN int
bladerf_get_bandwidth(bladerf*, bladerf_channel channel, bladerf_bandwidth* hz)
{
    *hz = bandwidths[side(channel)];
    return 0;
}

// The ranges are a bladeRF 2.0's.
STAND_IN int
bladerf_get_sample_rate_range(bladerf*, bladerf_channel, const bladerf_range** out)
{
    static const bladerf_range range{ 520'834, 61'440'000, 2, 1 };
    *out = &range;
    return 0;
}

STAND_IN int
bladerf_get_frequency_range(bladerf*, bladerf_channel, const bladerf_range** out)
{
    static const bladerf_range range{ 47'000'000, 6'000'000'000, 2, 1 };
    *out = &range;
    return 0;
}

STAND_IN int bladerf_get_gain_range(bladerf*, bladerf_channel, const bladerf_range** out)
{
    static const bladerf_range range{ -23'750, 66'000, 250, 0.001F };
    *out = &range;
    return 0;
}

STAND_IN int
bladerf_get_bandwidth_range(bladerf*, bladerf_channel, const bladerf_range** out)
{
    static const bladerf_range range{ 200'000, 56'000'000, 1, 1 };
    *out = &range;
    return 0;
}

STAND_IN int bladerf_set_gain(bladerf*, bladerf_channel channel, bladerf_gain gain)
{
    gains[channel] = gain;
    return 0;
}

STAND_IN int bladerf_get_gain(bladerf*, bladerf_channel channel, bladerf_gain* gain)
{
    *gain = gains[channel];
    return 0;
}

STAND_IN int bladerf_get_gain_mode(bladerf*, bladerf_channel, bladerf_gain_mode* mode)
{
    *mode = BLADERF_GAIN_MGC;
    return 0;
}

STAND_IN int bladerf_set_gain_mode(bladerf*, bladerf_channel, bladerf_gain_mode)
{
    return 0;
}
STAND_IN int bladerf_get_gain_stages(bladerf*, bladerf_channel, const char**, size_t)
{
    return 0;
}
STAND_IN int bladerf_set_lpf_mode(bladerf*, bladerf_channel, bladerf_lpf_mode)
{
    return BLADERF_ERR_UNSUPPORTED;
}
STAND_IN int bladerf_get_fpga_size(bladerf*, bladerf_fpga_size*)
{
    return BLADERF_ERR_UNSUPPORTED;
}
STAND_IN int bladerf_fw_version(bladerf*, struct bladerf_version*)
{
    return BLADERF_ERR_UNSUPPORTED;
}
STAND_IN int bladerf_fpga_version(bladerf*, struct bladerf_version*)
{
    return BLADERF_ERR_UNSUPPORTED;
}
STAND_IN int bladerf_config_gpio_read(bladerf*, uint32_t*) { return 0; }
STAND_IN int bladerf_config_gpio_write(bladerf*, uint32_t) { return 0; }
STAND_IN size_t bladerf_get_channel_count(bladerf*, bladerf_direction) { return 2; }
STAND_IN const char* bladerf_get_board_name(bladerf*) { return "bladerf2"; }
STAND_IN void bladerf_free_device_list(bladerf_devinfo*) {}
STAND_IN void bladerf_close(bladerf*) {}
STAND_IN int bladerf_get_loopback_modes(bladerf*, const bladerf_loopback_modes**)
{
    return 0;
}

STAND_IN int bladerf_get_device_list(bladerf_devinfo** list)
{
    static bladerf_devinfo only;
    bladerf_init_devinfo(&only);
    *list = &only;
    return 1;
}

STAND_IN int bladerf_open_with_devinfo(bladerf** device, bladerf_devinfo*)
{
    return mock::open_hardware(device);
}

STAND_IN int bladerf_get_serial_struct(bladerf*, bladerf_serial* out)
{
    std::snprintf(out->serial, sizeof(out->serial), "1");
    return 0;
}
