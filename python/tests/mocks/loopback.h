// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "receiver.h"
#include "transmitter.h"

#include <SoapySDR/Device.hpp>
#include <SoapySDR/Formats.h>
#include <algorithm>
#include <array>
#include <atomic>
#include <cmath>
#include <fmt/format.h>
#include <memory>
#include <optional>
#include <stdexcept>
#include <string>
#include <vector>

namespace mock {

using names = std::vector<std::string>;

constexpr size_t mtu = 4096; // samples: one call moves no more

inline direction side(int soapy) { return soapy == SOAPY_SDR_RX ? rx : tx; }
inline long long nanoseconds(double seconds) { return std::llround(seconds * 1e9); }

//! A SoapySDR device that does all that the API promises.
class loopback : public SoapySDR::Device
{
public:
    explicit loopback(const SoapySDR::Kwargs& args)
        : d_radio(std::make_shared<radio>(settings(args))),
          d_timed(!d_radio->args.flag("no_time"))
    {
    }

    std::string getDriverKey() const override { return "fake"; }
    std::string getHardwareKey() const override
    {
        return d_radio->rtl ? "R820T" : "FAKE";
    }
    size_t getNumChannels(int way) const override { return d_radio->channels(side(way)); }
    bool getFullDuplex(int, size_t) const override { return !d_radio->rtl; }

    names listAntennas(int way, size_t) const override
    {
        return side(way) == rx ? names{ "RX", "RX2" } : names{ "TX", "TX2" };
    }
    std::string getAntenna(int way, size_t channel) const override
    {
        const auto& chosen = d_antennas[side(way)].at(channel);
        return chosen.empty() ? listAntennas(way, channel)[0] : chosen;
    }
    void setAntenna(int way, size_t channel, const std::string& port) override
    {
        const names ports = listAntennas(way, channel);
        if (std::count(ports.begin(), ports.end(), port) == 0) {
            throw std::invalid_argument("invalid antenna: " + port);
        }
        d_antennas[side(way)].at(channel) = port;
        d_radio->log_setting("antenna", side(way), channel, '"' + port + '"');
    }

    // The base class builds the overall gain and frequency from these elements.
    names listGains(int, size_t) const override { return { "PGA" }; }
    SoapySDR::Range getGainRange(int way, size_t, const std::string&) const override
    {
        return { 0, d_radio->max_gain(side(way)) };
    }
    double getGain(int way, size_t channel, const std::string&) const override
    {
        return d_radio->front(side(way), channel).gain;
    }
    void setGain(int way, size_t channel, const std::string&, double gain) override
    {
        if (side(way) == tx && d_is_writing) {
            d_radio->log("race", R"("with": "gain")");
        }
        d_radio->set_gain(side(way), channel, gain);
    }

    names listFrequencies(int, size_t) const override { return { "RF" }; }
    SoapySDR::RangeList getFrequencyRange(int, size_t, const std::string&) const override
    {
        return { { d_radio->frequencies().first, d_radio->frequencies().second } };
    }
    double getFrequency(int way, size_t channel, const std::string&) const override
    {
        return d_radio->carrier(side(way), channel);
    }
    void setFrequency(int way,
                      size_t channel,
                      const std::string&,
                      double frequency,
                      const SoapySDR::Kwargs&) override
    {
        d_radio->tune(side(way), channel, frequency);
    }

    SoapySDR::RangeList getSampleRateRange(int, size_t) const override
    {
        SoapySDR::RangeList ranges;
        for (const auto& [low, high] : d_radio->rates()) {
            ranges.emplace_back(low, high);
        }
        return ranges;
    }
    double getSampleRate(int way, size_t) const override
    {
        return d_radio->rate(side(way));
    }
    void setSampleRate(int way, size_t, double rate) override
    {
        d_radio->set_rate(side(way), rate);
    }

    names listClockSources() const override { return { "internal", "external" }; }
    std::string getClockSource() const override { return d_clock_source; }
    void setClockSource(const std::string& source) override
    {
        d_clock_source = source;
        d_radio->log("clock_source", fmt::format(R"("board": 0, "value": "{}")", source));
    }

    bool hasHardwareTime(const std::string& what) const override
    {
        return d_timed && what.empty();
    }
    long long getHardwareTime(const std::string&) const override
    {
        const bool runs = d_timed && !d_radio->args.flag("stuck_clock");
        return runs ? nanoseconds(d_radio->time(0)) : 0;
    }
    void setHardwareTime(long long time, const std::string&) override
    {
        d_radio->set_time(0, double(time) * 1e-9);
    }

    names getStreamFormats(int, size_t) const override { return { SOAPY_SDR_CF32 }; }
    std::string getNativeStreamFormat(int, size_t, double& full_scale) const override
    {
        full_scale = 1;
        return SOAPY_SDR_CF32;
    }
    size_t getStreamMTU(SoapySDR::Stream*) const override { return mtu; }

    SoapySDR::Stream* setupStream(int way,
                                  const std::string& format,
                                  const std::vector<size_t>& channels,
                                  const SoapySDR::Kwargs&) override
    {
        if (format != SOAPY_SDR_CF32) {
            throw std::invalid_argument("the fake driver streams only CF32");
        }
        if (side(way) == rx ? bool(d_receiver) : bool(d_transmitter)) {
            throw std::runtime_error("the stream is already open");
        }
        const auto streamed = channels.empty() ? std::vector<size_t>{ 0 } : channels;
        if (side(way) == rx) {
            d_receiver = std::make_unique<receiver>(d_radio, streamed);
            return reinterpret_cast<SoapySDR::Stream*>(d_receiver.get());
        }
        d_transmitter = std::make_unique<transmitter>(d_radio, streamed);
        return reinterpret_cast<SoapySDR::Stream*>(d_transmitter.get());
    }

    void closeStream(SoapySDR::Stream* stream) override
    {
        if (receives(stream)) {
            d_receiver.reset();
        } else {
            d_transmitter.reset();
        }
    }

    int activateStream(SoapySDR::Stream* stream,
                       int flags,
                       long long time,
                       size_t count) override
    {
        if (receives(stream)) {
            d_receiver->start(seconds(flags, time), count);
        } else {
            d_sending = true;
        }
        return 0;
    }

    int deactivateStream(SoapySDR::Stream* stream, int, long long) override
    {
        if (receives(stream)) {
            d_receiver->stop();
        } else {
            d_sending = false;
            d_transmitter->send(nullptr, 0, std::nullopt, true, 0);
        }
        return 0;
    }

    int readStream(SoapySDR::Stream*,
                   void* const* buffers,
                   size_t count,
                   int& flags,
                   long long& time,
                   long timeout_us) override
    {
        const auto result =
            d_receiver->receive(buffers, std::min(count, mtu), double(timeout_us) * 1e-6);
        flags = d_timed && result.count > 0 ? SOAPY_SDR_HAS_TIME : 0;
        time = d_timed ? nanoseconds(result.time) : 0;
        const std::array codes{
            int(result.count), SOAPY_SDR_TIMEOUT, SOAPY_SDR_OVERFLOW, SOAPY_SDR_TIME_ERROR
        };
        return codes.at(size_t(result.what));
    }

    int writeStream(SoapySDR::Stream*,
                    const void* const* buffers,
                    size_t count,
                    int& flags,
                    long long time,
                    long timeout_us) override
    {
        if (!d_sending) {
            return SOAPY_SDR_STREAM_ERROR;
        }
        d_is_writing = true;
        wait_for(d_radio->args.number("write_seconds"), [] { return false; });
        d_is_writing = false;
        const bool ends_burst = (flags & SOAPY_SDR_END_BURST) != 0 && count <= mtu;
        const size_t sent = d_transmitter->send(buffers,
                                                std::min(count, mtu),
                                                seconds(flags, time),
                                                ends_burst,
                                                double(timeout_us) * 1e-6);
        return sent == 0 && count > 0 ? SOAPY_SDR_TIMEOUT : int(sent);
    }

    int readStreamStatus(SoapySDR::Stream* stream,
                         size_t& channel_mask,
                         int& flags,
                         long long& time,
                         long timeout_us) override
    {
        if (receives(stream) || !d_timed) {
            return SOAPY_SDR_NOT_SUPPORTED;
        }
        // One status stands for all channels.
        auto report = d_transmitter->next_report(double(timeout_us) * 1e-6);
        for (size_t i = 1; report && i < d_transmitter->channels(); ++i) {
            report = d_transmitter->next_report(0);
        }
        if (!report) {
            return SOAPY_SDR_TIMEOUT;
        }
        const bool ack = report->what == transmitter::outcome::ack;
        channel_mask = (size_t(1) << d_transmitter->channels()) - 1;
        flags = SOAPY_SDR_HAS_TIME | (ack ? SOAPY_SDR_END_BURST : 0);
        time = nanoseconds(report->time);
        constexpr std::array codes{ 0, SOAPY_SDR_TIME_ERROR, SOAPY_SDR_UNDERFLOW };
        return codes.at(size_t(report->what));
    }

protected:
    bool receives(const void* stream) const { return stream == d_receiver.get(); }

    std::shared_ptr<radio> d_radio;

private:
    std::optional<double> seconds(int flags, long long time) const
    {
        if (!d_timed || (flags & SOAPY_SDR_HAS_TIME) == 0) {
            return std::nullopt;
        }
        return double(time) * 1e-9;
    }

    bool d_timed;
    bool d_sending = false;
    std::atomic<bool> d_is_writing{ false };
    std::string d_clock_source = "internal";
    std::array<std::array<std::string, max_channels>, 2> d_antennas;
    std::unique_ptr<receiver> d_receiver;
    std::unique_ptr<transmitter> d_transmitter;
};

} // namespace mock
