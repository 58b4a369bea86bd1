// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/block_support.h"
#include "blocks/counter_port.h"
#include "blocks/soapy/command.h"
#include "blocks/time_tags.h"
#include "radio/soapy/burst_writer.h"
#include "radio/soapy/driver_traits.h"
#include "radio/soapy/tx_device.h"
#include "support/check.h"
#include "support/numbers.h"
#include <gnuradio/gpsk/soapy_sink.h>

#include <algorithm>
#include <atomic>
#include <chrono>
#include <cmath>
#include <condition_variable>
#include <cstddef>
#include <cstdint>
#include <exception>
#include <fmt/ranges.h>
#include <limits>
#include <map>
#include <mutex>
#include <optional>
#include <stdexcept>
#include <string>
#include <thread>
#include <utility>
#include <vector>

namespace gr::gpsk {
namespace {

constexpr double max_seconds = 3600;
constexpr int64_t endless = std::numeric_limits<int64_t>::max();

double checked_hertz(const char* name, double value)
{
    if (!(value > 0 && std::isfinite(value)))
        refuse("{} is {}: give one in Hz, above 0", name, value);
    return value;
}

int64_t length_of(const pmt::pmt_t& value)
{
    if (!pmt::is_integer(value))
        refuse("a length tag is {}: a burst's length must be an integer",
               pmt::write_string(value));
    return pmt::to_long(value);
}

//! A driver tells only now whether it can stream these channels, and at which frequency.
void try_stream(tx_device& radio, const writer_settings& settings)
{
    const std::vector<size_t>& channels = settings.channels;
    std::optional<tx_stream> stream;
    try {
        stream.emplace(radio.device(), settings);
    } catch (const std::runtime_error& error) {
        if (std::is_sorted(channels.begin(), channels.end()) &&
            channels.back() == channels.size() - 1)
            throw;
        refuse("channels is [{}]: the driver says \"{}\" (give them in order, from 0)",
               fmt::join(channels, ", "),
               error.what());
    }
    radio.confirm();
}

class soapy_sink_impl : public soapy_sink
{
public:
    soapy_sink_impl(tx_device device,
                    const writer_settings& settings,
                    double lo_offset,
                    const std::string& length_tag)
        : gr::sync_block("gpsk_soapy_sink",
                         ports<sample>(static_cast<int>(settings.channels.size())),
                         ports<sample>(0)),
          d_device(std::move(device)),
          d_settings(settings),
          d_lo_offset(lo_offset),
          d_length_key(length_tag.empty() ? nullptr : pmt::intern(length_tag)),
          d_is_timed(traits().times_every_burst),
          d_suits_receiver(!traits().args_beside_receiver.empty()),
          d_is_full_duplex(
              d_device.device().getFullDuplex(SOAPY_SDR_TX, settings.channels[0]))
    {
        const pmt::pmt_t port = pmt::intern("cmd");
        message_port_register_in(port);
        set_msg_handler(port, [this](const pmt::pmt_t& message) { obey(message); });
    }

    ~soapy_sink_impl() override { stop_flusher(); }

    bool start() override
    {
        stop_flusher();
        const auto lock = lock_device();
        fail_with("");
        d_begun_at.reset();
        d_opens_in_work = d_suits_receiver;
        if (!d_opens_in_work)
            open_stream();
        d_is_running = true;
        if (!d_is_timed)
            d_flusher = std::thread([this] { flush_in_pauses(); });
        return true;
    }

    bool stop() override
    {
        stop_flusher();
        const auto lock = lock_device();
        if (d_writer)
            guarded([this] { d_writer->finish(); });
        d_writer.reset();
        return true;
    }

    int work(int count, gr_vector_const_void_star& in, gr_vector_void_star&) override
    {
        const auto lock = lock_device();
        if (std::exchange(d_opens_in_work, false))
            open_stream();
        int used = 0;
        if (d_writer)
            guarded([&] { used = send(sample_inputs(in), read_tags(count)); });
        d_has_input = used < count;
        if (!d_has_input)
            d_pause.notify_one();
        return d_writer ? used : WORK_DONE;
    }

    void set_gain(double gain) override
    {
        const auto lock = lock_device();
        d_device.set_gain(gain);
    }
    double gain() const override
    {
        const auto lock = lock_device();
        return d_device.gain();
    }
    void set_frequency(double frequency) override
    {
        const auto lock = lock_device();
        const std::string before = d_device.antenna(channel_of(0));
        d_device.set_frequency(checked_hertz("frequency", frequency), d_lo_offset);
        if (const std::string port = d_device.antenna(channel_of(0)); port != before)
            d_logger->warn("the port is now {}, to suit the frequency", port);
    }
    void set_antenna(int input, const std::string& name) override
    {
        const auto lock = lock_device();
        d_device.set_antenna(channel_of(input), name);
    }
    std::string antenna(int input) const override
    {
        const auto lock = lock_device();
        return d_device.antenna(channel_of(input));
    }
    double bandwidth() const override
    {
        const auto lock = lock_device();
        return d_device.bandwidth();
    }
    bool timed() const override { return d_is_timed; }
    bool full_duplex() const override { return d_is_full_duplex; }
    uint64_t bursts() const override { return d_counts.bursts; }
    double backlog() const override { return d_counts.backlog(); }
    uint64_t underflows() const override { return d_counts.underflows; }
    uint64_t late_bursts() const override { return d_counts.late_bursts; }
    uint64_t dropped_samples() const override { return d_dropped; }
    std::string failure() const override
    {
        const std::lock_guard lock(d_failure_mutex);
        return d_failure;
    }

private:
    int inputs() const { return static_cast<int>(d_settings.channels.size()); }
    size_t channel_of(int input) const
    {
        return d_settings.channels[in_range("input", input, 0, inputs() - 1)];
    }
    driver_traits traits() const
    {
        return traits_of(d_device.device(), inputs(), d_settings.sample_rate);
    }

    void open_stream()
    {
        guarded([this] {
            d_writer.emplace(d_device.device(), d_settings, d_counts);
            d_device.confirm();
            d_writer->activate();
        });
    }

    //! Whoever waits has the turn, or work() could take the lock again for ever.
    std::unique_lock<std::mutex> lock_device() const
    {
        const std::lock_guard turn(d_turn);
        return std::unique_lock(d_device_mutex);
    }

    //! A bad command is logged, and the bursts go on.
    void obey(const pmt::pmt_t& message)
    {
        try {
            const soapy_command command(message);
            if (command.input)
                in_range<long>("chan", *command.input, 0, inputs() - 1);
            if (command.input && inputs() > 1 && (command.frequency || command.gain))
                refuse("all channels share freq and gain (leave chan out)");
            if (command.frequency)
                set_frequency(*command.frequency);
            if (command.gain)
                set_gain(*command.gain);
            for (int input = 0; command.antenna && input < inputs(); ++input)
                if (command.input.value_or(input) == input)
                    set_antenna(input, *command.antenna);
        } catch (const std::exception& error) {
            d_logger->error("cannot follow a command: {}", error.what());
        }
    }

    //! The scheduler does not call work() to say that no burst follows.
    void flush_in_pauses()
    {
        for (auto lock = lock_device(); d_is_running;) {
            const auto due =
                d_has_input || !d_writer ? std::nullopt : d_writer->flush_due();
            if (!due)
                d_pause.wait(lock);
            else if (host_clock::now() < *due)
                d_pause.wait_until(lock, *due);
            else
                guarded([this] { d_writer->flush(); });
        }
    }

    void stop_flusher()
    {
        if (!d_flusher.joinable())
            return;
        {
            const auto lock = lock_device();
            d_is_running = false;
        }
        d_pause.notify_one();
        d_flusher.join();
    }

    //! Opens the burst that starts here, if any. Returns the samples before the next.
    int read_tags(int count)
    {
        const uint64_t here = nitems_read(0);
        int64_t length = !d_length_key && d_writer->remaining() == 0 ? endless : 0;
        std::optional<std::chrono::nanoseconds> time;
        get_tags_in_window(d_tags, 0, 0, count);
        for (const tag_t& tag : d_tags) {
            const bool is_length = pmt::eq(tag.key, d_length_key);
            if (is_length && tag.offset > here)
                count = std::min(count, static_cast<int>(tag.offset - here));
            else if (is_length)
                length = length_of(tag.value);
            else if (tag.offset == here && pmt::eq(tag.key, d_time_key))
                time = nanoseconds_of(checked_tx_time(tag.value));
        }
        // After a refused write, the same tag comes again.
        if (length > 0 && std::exchange(d_begun_at, here) != here)
            d_writer->begin(length, time);
        return count;
    }

    int send(const sample* const* in, int count)
    {
        if (d_writer->remaining() > 0)
            return d_writer->write(in, 0, count);
        if (d_dropped.fetch_add(count) == 0)
            d_logger->warn("dropping samples that lie in no burst: tag each burst's "
                           "length, or give an empty length_tag");
        return count;
    }

    //! An exception would end only this block's thread, and hang the flowgraph.
    template <typename Action>
    void guarded(const Action& action)
    {
        try {
            action();
            d_underflows.set(d_counts.underflows);
            d_late_bursts.set(d_counts.late_bursts);
            return;
        } catch (const std::exception& error) {
            fail_with(error.what());
        }
        d_logger->error("{}", failure());
        d_writer.reset();
    }

    void fail_with(const std::string& reason)
    {
        const std::lock_guard lock(d_failure_mutex);
        d_failure = reason;
    }

    tx_device d_device;
    writer_settings d_settings;
    double d_lo_offset;
    pmt::pmt_t d_length_key; // null for an endless stream
    const pmt::pmt_t d_time_key = pmt::intern("tx_time");
    const bool d_is_timed;
    // The stream then waits for work(), before which every source has set up its own.
    const bool d_suits_receiver;
    const bool d_is_full_duplex;
    writer_counts d_counts;
    counter_port d_underflows{ *this, "underflows" };
    counter_port d_late_bursts{ *this, "late_bursts" };
    mutable std::mutex d_turn;
    mutable std::mutex d_device_mutex; // for the device, the writer and these flags
    bool d_opens_in_work = false;
    bool d_is_running = false;
    bool d_has_input = false;
    std::condition_variable d_pause;
    std::thread d_flusher;
    std::optional<burst_writer> d_writer;
    std::vector<tag_t> d_tags;
    std::optional<uint64_t> d_begun_at; // the latest burst's offset
    std::atomic<uint64_t> d_dropped{ 0 };
    mutable std::mutex d_failure_mutex;
    std::string d_failure;
};

} // namespace

soapy_sink::sptr soapy_sink::make(const std::string& device,
                                  const std::vector<size_t>& channels,
                                  double sample_rate,
                                  double frequency,
                                  std::optional<double> gain,
                                  const std::string& antenna,
                                  double lo_offset,
                                  const std::string& clock_source,
                                  const std::string& length_tag,
                                  double lead,
                                  double timeout,
                                  double bandwidth)
{
    checked_hertz("sample_rate", sample_rate);
    checked_hertz("frequency", frequency);
    in_range("lo_offset", lo_offset, -frequency, frequency);
    if (bandwidth != 0)
        checked_hertz("bandwidth", bandwidth);
    in_range("lead", lead, 0.0, max_seconds);
    in_range("timeout", timeout, 0.0, max_seconds);

    tx_device radio(open_device(device), channels);
    if (!clock_source.empty())
        radio.set_clock_source(clock_source);
    for (const size_t channel : channels)
        if (!antenna.empty())
            radio.set_antenna(channel, antenna);
    const double rate = radio.set_sample_rate(sample_rate);
    radio.set_frequency(frequency, lo_offset);
    radio.set_bandwidth(bandwidth);
    if (gain)
        radio.set_gain(*gain);
    const writer_settings settings{ channels, rate, lead, timeout };
    try_stream(radio, settings);
    return gnuradio::make_block_sptr<soapy_sink_impl>(
        radio, settings, lo_offset, length_tag);
}

bool soapy_sink::available() { return true; }

std::string soapy_sink::remedy(const std::string& device) { return remedy_for(device); }

std::map<std::string, std::string> soapy_sink::identify(const std::string& device)
{
    const auto opened = open_device(device);
    auto identity = opened->getHardwareInfo();
    identity["driver"] = opened->getDriverKey();
    identity["hardware"] = opened->getHardwareKey();
    return identity;
}

} // namespace gr::gpsk
