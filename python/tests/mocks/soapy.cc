// SPDX-License-Identifier: GPL-3.0-or-later
// A SoapySDR module with the device driver=fake, and its model of a Pluto.
#include "dac.h"
#include "loopback.h"

#include <SoapySDR/Logger.h>
#include <SoapySDR/Registry.hpp>
#include <algorithm>
#include <array>
#include <cmath>
#include <optional>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

namespace mock {
namespace {

//! SoapyPlutoSDR. It has no clock and no reports. It sends whole buffers, pads a burst's
//! end to one, and drops the rest on closing. A write ignores its timeout. Tuning ignores
//! a refusal, and a stock tuner is narrower than the range that is claimed.
class pluto : public loopback
{
public:
    using loopback::loopback;

    std::string getDriverKey() const override { return "PlutoSDR"; }
    size_t getNumChannels(int) const override { return 1; }
    bool hasHardwareTime(const std::string&) const override { return false; }

    SoapySDR::Stream* setupStream(int way,
                                  const std::string& format,
                                  const std::vector<size_t>& channels,
                                  const SoapySDR::Kwargs& args) override
    {
        if (side(way) == tx) {
            d_output.emplace(*d_radio, 1);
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

    void setFrequency(int way,
                      size_t channel,
                      const std::string& name,
                      double frequency,
                      const SoapySDR::Kwargs& args) override
    {
        const bool is_taken = frequency >= 325e6 && frequency <= 3.8e9;
        loopback::setFrequency(way, channel, name, is_taken ? frequency : 2.45e9, args);
    }

    std::vector<double> listBandwidths(int, size_t) const override
    {
        return { 0.2e6, 1e6, 2e6, 3e6, 4e6, 5e6, 6e6, 7e6, 8e6, 9e6, 10e6 };
    }
    double getBandwidth(int way, size_t) const override
    {
        return d_bandwidths[side(way)];
    }
    void setBandwidth(int way, size_t, double hertz) override
    {
        d_bandwidths[side(way)] = hertz;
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

    int writeStream(SoapySDR::Stream*,
                    const void* const* buffers,
                    size_t count,
                    int& flags,
                    long long,
                    long) override
    {
        constexpr size_t kernel_buffers = 4;
        const size_t taken = std::min(count, mtu - d_partial.size());
        const auto* const first = static_cast<const sample*>(buffers[0]);
        d_partial.insert(d_partial.end(), first, first + taken);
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

private:
    std::optional<dac> d_output;
    std::vector<sample> d_partial;
    std::array<double, 2> d_bandwidths{ 18e6, 18e6 };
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
    return settings(args).text("model") == "pluto" ? new pluto(args) : new loopback(args);
}

const SoapySDR::Registry registration("fake", find, make, SOAPY_SDR_ABI_VERSION);

} // namespace
} // namespace mock
