// SPDX-License-Identifier: GPL-3.0-or-later
// A SoapySDR module with the device driver=fake, and its models of real drivers.
#include "dac.h"
#include "loopback.h"

#include <SoapySDR/Logger.h>
#include <SoapySDR/Registry.hpp>
#include <algorithm>
#include <cmath>
#include <cstdint>
#include <optional>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

namespace mock {
namespace {

//! What SoapyLMS7 and SoapyPlutoSDR share: they send whole buffers, a burst's end sends
//! the last, closing drops the rest, and lost samples are not reported.
class buffered : public loopback
{
public:
    using loopback::loopback;

    SoapySDR::Stream* setupStream(int way,
                                  const std::string& format,
                                  const std::vector<size_t>& channels,
                                  const SoapySDR::Kwargs& args) override
    {
        if (side(way) == tx) {
            d_channels = channels.size();
            d_stream_args = settings(args);
            d_output.emplace(*d_radio, d_channels);
        }
        return loopback::setupStream(way, format, channels, args);
    }

    void closeStream(SoapySDR::Stream* stream) override
    {
        if (!receives(stream)) {
            d_output.reset();
            d_partial.clear();
        }
        loopback::closeStream(stream);
    }

    void setGain(int way, size_t channel, const std::string& name, double gain) override
    {
        if (side(way) == tx && d_output) {
            d_output->mark("tx_gain");
        }
        loopback::setGain(way, channel, name, gain);
    }

    int readStream(SoapySDR::Stream* stream,
                   void* const* buffers,
                   size_t count,
                   int& flags,
                   long long& time,
                   long timeout_us) override
    {
        const int got =
            loopback::readStream(stream, buffers, count, flags, time, timeout_us);
        return got == SOAPY_SDR_OVERFLOW ? 0 : got;
    }

protected:
    //! Takes samples up to the end of a buffer, and returns how many.
    size_t fill(const void* const* buffers, size_t count, size_t length)
    {
        count = std::min(count, length - d_partial.size() / d_channels);
        for (size_t n = 0; n < count; ++n) {
            for (size_t i = 0; i < d_channels; ++i) {
                d_partial.push_back(static_cast<const sample*>(buffers[i])[n]);
            }
        }
        return count;
    }

    size_t d_channels = 0;
    settings d_stream_args{ {} };
    std::optional<dac> d_output;
    std::vector<sample> d_partial;
};

//! It claims a clock, which only received packets advance. The board drops a late packet,
//! and only a received packet would say so. An idle FIFO counts as an underflow.
class lime : public buffered
{
public:
    using buffered::buffered;

    std::string getDriverKey() const override { return "FX3"; }
    std::string getHardwareKey() const override { return "LimeSDR-USB"; }
    long long getHardwareTime(const std::string&) const override { return 0; }

    int writeStream(SoapySDR::Stream*,
                    const void* const* buffers,
                    size_t count,
                    int& flags,
                    long long time,
                    long timeout_us) override
    {
        const size_t packet = 1020 / d_channels;
        const auto room = size_t(d_stream_args.number("bufferLength", 1 << 22)) / packet;
        if (!wait_for(double(timeout_us) * 1e-6,
                      [&] { return d_output->buffers() < room; })) {
            return SOAPY_SDR_TIMEOUT;
        }
        const size_t taken = fill(buffers, count, packet);
        if (d_partial.size() == packet * d_channels ||
            ((flags & SOAPY_SDR_END_BURST) != 0 && taken == count)) {
            std::optional<int64_t> ticks;
            if ((flags & SOAPY_SDR_HAS_TIME) != 0) {
                ticks = std::llround(double(time) * 1e-9 * d_radio->rate(tx));
            }
            d_output->push(std::exchange(d_partial, {}), ticks);
        }
        d_is_idle = (flags & SOAPY_SDR_END_BURST) != 0 && taken == count;
        return int(taken);
    }

    int readStreamStatus(SoapySDR::Stream*, size_t&, int&, long long&, long) override
    {
        const bool is_empty = d_output->buffers() == 0;
        return is_empty && std::exchange(d_is_idle, false) ? SOAPY_SDR_UNDERFLOW
                                                           : SOAPY_SDR_TIMEOUT;
    }

private:
    bool d_is_idle = true;
};

//! It has no clock and no reports, and pads a burst's end to a whole buffer. A write
//! ignores its timeout. Tuning ignores a refusal, and a stock tuner is narrower than the
//! range that is claimed.
class pluto : public buffered
{
public:
    using buffered::buffered;

    std::string getDriverKey() const override { return "PlutoSDR"; }
    size_t getNumChannels(int) const override { return 1; }
    bool hasHardwareTime(const std::string&) const override { return false; }

    void setFrequency(int way,
                      size_t channel,
                      const std::string& name,
                      double frequency,
                      const SoapySDR::Kwargs& args) override
    {
        const bool is_taken = frequency >= 325e6 && frequency <= 3.8e9;
        buffered::setFrequency(way, channel, name, is_taken ? frequency : 2.45e9, args);
    }

    int writeStream(SoapySDR::Stream*,
                    const void* const* buffers,
                    size_t count,
                    int& flags,
                    long long,
                    long) override
    {
        constexpr size_t kernel_buffers = 4;
        const size_t taken = fill(buffers, count, mtu);
        if (d_partial.size() == mtu ||
            ((flags & SOAPY_SDR_END_BURST) != 0 && taken == count)) {
            d_partial.resize(mtu);
            auto samples = std::exchange(d_partial, {});
            if (d_radio->args.flag("push_fails")) {
                return SOAPY_SDR_ERROR; // a log level, 3, which reads as a count
            }
            wait_for(INFINITY, [&] { return d_output->buffers() < kernel_buffers; });
            d_output->push(std::move(samples));
        }
        return int(taken);
    }

    int readStreamStatus(SoapySDR::Stream*, size_t&, int&, long long&, long) override
    {
        return SOAPY_SDR_NOT_SUPPORTED;
    }
};

SoapySDR::KwargsList find(const SoapySDR::Kwargs& hint)
{
    if (settings(hint).text("driver") != "fake" || settings(hint).flag("unplugged")) {
        return {};
    }
    return { hint };
}

SoapySDR::Device* make(const SoapySDR::Kwargs& args)
{
    if (find(args).empty()) {
        throw std::runtime_error("no fake device found");
    }
    const std::string model = settings(args).text("model");
    if (model == "lime") {
        return new lime(args);
    }
    return model == "pluto" ? new pluto(args) : new loopback(args);
}

const SoapySDR::Registry registration("fake", find, make, SOAPY_SDR_ABI_VERSION);

} // namespace
} // namespace mock
