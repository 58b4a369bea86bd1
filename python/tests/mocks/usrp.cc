// SPDX-License-Identifier: GPL-3.0-or-later
// A UHD module with the device type=fake: the property tree that multi_usrp expects, and
// what only USRPs do.
#include "receiver.h"
#include "transmitter.h"

#include <algorithm>
#include <array>
#include <atomic>
#include <cmath>
#include <cstddef>
#include <deque>
#include <fmt/format.h>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <uhd/device.hpp>
#include <uhd/exception.hpp>
#include <uhd/types/ranges.hpp>
#include <uhd/types/sensors.hpp>
#include <uhd/usrp/mboard_eeprom.hpp>
#include <uhd/usrp/subdev_spec.hpp>
#include <uhd/utils/log.hpp>
#include <uhd/utils/static.hpp>
#include <uhd/version.hpp>
#include <utility>
#include <vector>

namespace mock {
namespace {

using uhd::fs_path;
using uhd::meta_range_t;
using uhd::time_spec_t;
using names = std::vector<std::string>;

constexpr size_t samples_per_packet = 2040; // a B210's
// Samples between host and antenna. A B210's channels share 16 USB frames of 8,176 bytes
// (b200_impl.cpp, b200_io_impl.cpp). Each channel of an N310 has its own: its stream
// endpoint has 32,768 words of two samples, and an X310's at least as many (their
// rfnoc_image_core.yml).
constexpr double b210_buffer = 32'000;
constexpr double rfnoc_buffer = 65'536;
constexpr double fastest_master_clock = 61.44e6; // the AD9361's, shared by the channels
constexpr double packet_latency = 0.01;          // real seconds from device to host

std::optional<double> seconds(bool valid, const time_spec_t& time)
{
    return valid ? std::optional(time.get_real_secs()) : std::nullopt;
}

class rx_stream : public uhd::rx_streamer
{
public:
    rx_stream(std::shared_ptr<radio> device, std::vector<size_t> channels)
        : d_receiver(std::move(device), std::move(channels))
    {
    }

    size_t get_num_channels() const override { return d_receiver.channels(); }
    size_t get_max_num_samps() const override { return samples_per_packet; }

    size_t recv(const buffs_type& buffers,
                size_t count,
                uhd::rx_metadata_t& metadata,
                double timeout,
                bool /*one_packet*/) override
    {
        constexpr std::array codes{ uhd::rx_metadata_t::ERROR_CODE_NONE,
                                    uhd::rx_metadata_t::ERROR_CODE_TIMEOUT,
                                    uhd::rx_metadata_t::ERROR_CODE_OVERFLOW,
                                    uhd::rx_metadata_t::ERROR_CODE_LATE_COMMAND };
        const auto last = last_packet(buffers, count, timeout);
        const auto result =
            last ? *last : d_receiver.receive(&buffers[0], count, timeout);
        if (result.what == receiver::status::ok) {
            d_latest = result.time;
        }
        metadata.reset();
        metadata.error_code = codes.at(size_t(result.what));
        metadata.has_time_spec = result.what != receiver::status::timeout;
        metadata.time_spec = result.time;
        return result.count;
    }

    void issue_stream_cmd(const uhd::stream_cmd_t& command) override
    {
        using modes = uhd::stream_cmd_t;
        if (command.stream_mode == modes::STREAM_MODE_STOP_CONTINUOUS) {
            d_receiver.stop();
            if (std::exchange(d_is_running, false)) {
                d_last_packet_due = real_time() + packet_latency;
            }
            return;
        }
        if (command.stream_now && get_num_channels() > 1) {
            throw uhd::runtime_error("stream now on multiple channels in a single "
                                     "streamer will fail to time align");
        }
        const bool endless = command.stream_mode == modes::STREAM_MODE_START_CONTINUOUS;
        d_receiver.start(seconds(!command.stream_now, command.time_spec),
                         endless ? 0 : command.num_samps);
        d_is_running = endless;
    }

#if UHD_VERSION >= 4080000
    void post_input_action(const std::shared_ptr<uhd::rfnoc::action_info>&,
                           size_t) override
    {
        throw uhd::not_implemented_error("the fake USRP has no RFNoC actions");
    }
#endif

private:
    //! The packet that was on its way at a stop. A read that does not wait misses it.
    std::optional<receiver::result>
    last_packet(const buffs_type& buffers, size_t count, double timeout)
    {
        if (!d_last_packet_due ||
            !wait_for(timeout, [this] { return real_time() >= *d_last_packet_due; })) {
            return std::nullopt;
        }
        d_last_packet_due.reset();
        count = std::min(count, samples_per_packet);
        for (size_t i = 0; i < buffers.size(); ++i) {
            std::fill_n(static_cast<sample*>(buffers[i]), count, sample());
        }
        return receiver::result{ receiver::status::ok, count, d_latest };
    }

    receiver d_receiver;
    bool d_is_running = false;
    double d_latest = 0;                     // the device time of the latest packet
    std::optional<double> d_last_packet_due; // real time
};

//! The samples that a device has taken and not yet sent. Silence takes no room.
class tx_buffer
{
public:
    tx_buffer(radio& device, size_t channels)
        : d_radio(device),
          d_size(device.args.number(
              "buffer", device.b210 ? b210_buffer / double(channels) : rfnoc_buffer))
    {
    }

    size_t room()
    {
        const double now = this->now();
        while (!d_spans.empty() && d_spans.front().second <= now) {
            d_spans.pop_front();
        }
        double held = 0;
        for (const auto& [start, end] : d_spans) {
            held += std::max(0.0, end - std::max(start, now)) * d_radio.rate(tx);
        }
        return size_t(std::max(0.0, d_size - held));
    }

    //! Samples without a time follow those before them.
    void add(std::optional<double> time, size_t count)
    {
        const double start =
            time.value_or(std::max(now(), d_spans.empty() ? 0 : d_spans.back().second));
        d_spans.emplace_back(start, start + double(count) / d_radio.rate(tx));
    }

private:
    double now() { return d_radio.medium.now() + d_radio.offset(0); }

    radio& d_radio;
    double d_size;
    std::deque<std::pair<double, double>> d_spans; // in device time
};

class tx_stream : public uhd::tx_streamer
{
public:
    tx_stream(std::shared_ptr<radio> device, std::vector<size_t> channels)
        : d_buffer(*device, channels.size()),
          d_transmitter(std::move(device), std::move(channels))
    {
    }

    size_t get_num_channels() const override { return d_transmitter.channels(); }
    size_t get_max_num_samps() const override { return samples_per_packet; }

    size_t send(const buffs_type& buffers,
                size_t count,
                const uhd::tx_metadata_t& metadata,
                double timeout) override
    {
        auto time = seconds(metadata.has_time_spec, metadata.time_spec);
        std::vector<const void*> rest(buffers.size());
        size_t sent = 0;
        do { // a packet at a time, each with the whole timeout, as UHD does
            const size_t packet = std::min(count - sent, samples_per_packet);
            if (!wait_for(timeout, [&] { return d_buffer.room() >= packet; })) {
                break;
            }
            for (size_t i = 0; i < rest.size(); ++i) {
                rest[i] = static_cast<const sample*>(buffers[i]) + sent;
            }
            const bool ends = metadata.end_of_burst && sent + packet == count;
            const size_t taken =
                d_transmitter.send(rest.data(), packet, time, ends, timeout);
            d_buffer.add(std::exchange(time, std::nullopt), taken);
            sent += taken;
            if (taken < packet) {
                break;
            }
        } while (sent < count);
        return sent;
    }

    bool recv_async_msg(uhd::async_metadata_t& metadata, double timeout) override
    {
        constexpr std::array codes{ uhd::async_metadata_t::EVENT_CODE_BURST_ACK,
                                    uhd::async_metadata_t::EVENT_CODE_TIME_ERROR,
                                    uhd::async_metadata_t::EVENT_CODE_UNDERFLOW };
        const auto report = d_transmitter.next_report(timeout);
        if (report) {
            metadata.channel = report->channel;
            metadata.has_time_spec = true;
            metadata.time_spec = report->time;
            metadata.event_code = codes.at(size_t(report->what));
        }
        return report.has_value();
    }

#if UHD_VERSION >= 4080000
    void post_output_action(const std::shared_ptr<uhd::rfnoc::action_info>&,
                            size_t) override
    {
        throw uhd::not_implemented_error("the fake USRP has no RFNoC actions");
    }
#endif

private:
    tx_buffer d_buffer;
    transmitter d_transmitter;
};

class usrp : public uhd::device
{
public:
    explicit usrp(const uhd::device_addr_t& address)
    {
        std::map<std::string, std::string> values;
        for (const auto& key : address.keys()) {
            values[key] = address[key];
        }
        d_radio = std::make_shared<radio>(settings(values));
        d_master_clock = d_radio->args.number("master_clock_rate", fastest_master_clock);
        if (d_radio->args.flag("small_socket")) { // as udp_common.hpp, it only warns
            UHD_LOGGER_WARNING("UDP") << "The socket's buffer is too small.";
        }
        _type = USRP;
        _tree = uhd::property_tree::make();
        add<std::string>("/name", d_radio->b210 ? "B-Series Device" : "Fake Device");
        for (size_t board = 0; board < d_radio->boards; ++board) {
            const fs_path root = fs_path("/mboards") / board;
            add_board(root, board);
            add_side(root, board, rx);
            add_side(root, board, tx);
        }
    }

    uhd::rx_streamer::sptr get_rx_stream(const uhd::stream_args_t& args) override
    {
        auto stream = std::make_shared<rx_stream>(d_radio, channels(args));
        choose_master_clock(rx, stream->get_num_channels());
        d_rx_stream = stream;
        return stream;
    }

    uhd::tx_streamer::sptr get_tx_stream(const uhd::stream_args_t& args) override
    {
        auto stream = std::make_shared<tx_stream>(d_radio, channels(args));
        choose_master_clock(tx, stream->get_num_channels());
        d_tx_stream = stream;
        return stream;
    }

    bool recv_async_msg(uhd::async_metadata_t& metadata, double timeout) override
    {
        const auto stream = d_tx_stream.lock();
        return stream && stream->recv_async_msg(metadata, timeout);
    }

private:
    static std::vector<size_t> channels(const uhd::stream_args_t& args)
    {
        if (args.cpu_format != "fc32") {
            throw uhd::value_error("the fake USRP streams only fc32");
        }
        return args.channels.empty() ? std::vector<size_t>{ 0 } : args.channels;
    }

    size_t streamed_channels() const
    {
        const auto source = d_rx_stream.lock();
        const auto sink = d_tx_stream.lock();
        return std::max(source ? source->get_num_channels() : 1,
                        sink ? sink->get_num_channels() : 1);
    }

    //! A B210 does so at each new rate and each new streamer (b200_io_impl.cpp): the rate
    //! times the greatest power of two that fits, unless that is 2 (ad936x_manager.cpp).
    void choose_master_clock(direction side, size_t streamed)
    {
        if (!d_radio->b210 || d_radio->args.has("master_clock_rate")) {
            return;
        }
        const double rate = d_radio->rate(side);
        const auto doublings =
            int(std::log2(fastest_master_clock / double(streamed) / rate));
        d_master_clock = rate * std::pow(2, doublings == 1 ? 0 : doublings);
        for (const fs_path& bandwidth : d_bandwidths) { // as ad9361_device.cpp resets it
            _tree->access<double>(bandwidth).set(d_master_clock);
        }
        for (const direction each : { rx, tx }) {
            for (size_t channel = 0; channel < d_radio->channels(each); ++channel) {
                const double shift = d_radio->front(each, channel).shift;
                if (std::abs(shift) > d_master_clock / 2) {
                    set_shift(each, channel, shift);
                }
            }
        }
    }

    //! A shift beyond half the master clock wraps round (dsp_core_utils.cpp).
    void set_shift(direction side, size_t channel, double shift)
    {
        d_radio->front(side, channel).shift = std::remainder(shift, d_master_clock);
        const auto carrier = fmt::format("{}", d_radio->carrier(side, channel));
        d_radio->log_setting("carrier", side, channel, carrier);
    }

    template <typename T>
    uhd::property<T>& add(const fs_path& path, const T& value)
    {
        return _tree->create<T>(path).set(value);
    }

    //! A value that must be one of `options`, and starts as the first.
    void add_choice(const fs_path& path,
                    const names& options,
                    const std::function<void(const std::string&)>& chosen)
    {
        add(path / "options", options);
        add(path / "value", options[0])
            .add_desired_subscriber([=](const std::string& value) {
                if (std::count(options.begin(), options.end(), value) == 0) {
                    throw uhd::value_error("invalid " + path.leaf() + ": " + value);
                }
                chosen(value);
            });
    }

    void add_number(const fs_path& path,
                    const meta_range_t& range,
                    const std::function<double()>& get,
                    const std::function<void(double)>& set)
    {
        add(path / "range", range);
        add(path / "value", 0.0).set_publisher(get).add_coerced_subscriber(set);
    }

    void add_board(const fs_path& root, size_t board)
    {
        radio* device = d_radio.get();
        const auto log = [=](const std::string& event, const std::string& value) {
            device->log(event, fmt::format(R"("board": {}, "value": {})", board, value));
        };
        uhd::usrp::mboard_eeprom_t eeprom;
        eeprom["serial"] = fmt::format("FAKE{}", board);
        add(root / "eeprom", eeprom);
        add<std::string>(root / "name", device->b210 ? "B210" : "FAKE");
        add(root / "tick_rate", 0.0).set_publisher([this] {
            return d_master_clock.load();
        });

        add(root / "time/now", time_spec_t())
            .set_publisher([=] {
                const double last = device->args.number("clock_stall", INFINITY);
                return time_spec_t(std::min(device->time(board), last));
            })
            .add_coerced_subscriber([=](const time_spec_t& time) {
                device->set_time(board, time.get_real_secs());
            });
        add(root / "time/pps", time_spec_t())
            .set_publisher([=] { return time_spec_t(device->time_at_pps(board)); })
            .add_coerced_subscriber([=](const time_spec_t& time) {
                device->set_time_at_pps(board, time.get_real_secs());
            });
        add(root / "time/cmd", time_spec_t())
            .add_coerced_subscriber([=](const time_spec_t& time) {
                log("command_time", fmt::format("{}", time.get_real_secs()));
            });

        const names sources{ "internal", "external", "gpsdo" };
        add_choice(root / "time_source", sources, [=](const std::string& source) {
            device->use_external_pps(board, source != "internal");
            log("time_source", '"' + source + '"');
        });
        add_choice(root / "clock_source", sources, [=](const std::string& source) {
            log("clock_source", '"' + source + '"');
        });
        _tree->create<uhd::sensor_value_t>(root / "sensors/ref_locked")
            .set_publisher([this, root] {
                const auto& source =
                    _tree->access<std::string>(root / "clock_source/value");
                const bool locked =
                    source.get() == "internal" || !d_radio->args.flag("no_ref");
                return uhd::sensor_value_t("Ref", locked, "locked", "unlocked");
            });
    }

    void add_side(const fs_path& root, size_t board, direction side)
    {
        const std::string prefix = name(side);
        const size_t count = d_radio->channels(side) / d_radio->boards;
        uhd::usrp::subdev_spec_t spec;
        for (size_t i = 0; i < count; ++i) {
            const std::string letter(1, char('A' + i));
            spec.push_back(uhd::usrp::subdev_spec_pair_t("A", letter));
            add_dsp(root / (prefix + "_dsps") / i, side, board * count + i);
            add_frontend(root / "dboards/A" / (prefix + "_frontends") / letter,
                         side,
                         board * count + i);
        }
        add(root / (prefix + "_subdev_spec"), spec);
        add(root / (prefix + "_codecs/A/gains"), 0);
    }

    void add_dsp(const fs_path& path, direction side, size_t channel)
    {
        radio* device = d_radio.get();
        meta_range_t rates;
        for (const auto& [low, high] : device->rates()) {
            rates.push_back(uhd::range_t(low, high));
        }
        add_number(
            path / "rate",
            rates,
            [=] { return device->rate(side); },
            [=](double rate) {
                device->set_rate(side, rate);
                choose_master_clock(side, streamed_channels());
            });

        // UHD's signs: the carrier is LO - DSP when receiving and LO + DSP when sending.
        const double sign = side == rx ? -1 : 1;
        add_number(
            path / "freq",
            meta_range_t(),
            [=] { return sign * device->front(side, channel).shift; },
            [=](double shift) { set_shift(side, channel, sign * shift); });
        _tree->access<meta_range_t>(path / "freq/range").set_publisher([this] {
            return meta_range_t(-d_master_clock / 2, d_master_clock / 2);
        });
    }

    void add_frontend(const fs_path& path, direction side, size_t channel)
    {
        radio* device = d_radio.get();
        add(path / "name", fmt::format("FE-{}{}", side == rx ? "RX" : "TX", channel + 1));
        add<std::string>(path / "connection", "IQ");
        add(path / "use_lo_offset", false);
        add(path / "dc_offset/enable", true);
        add(path / "iq_balance/enable", true);
        add(path / "sensors/lo_locked",
            uhd::sensor_value_t("LO", true, "locked", "unlocked"));
        const double narrowest = device->args.number("min_bandwidth", 200e3);
        add(path / "bandwidth/range", meta_range_t(narrowest, 56e6));
        d_bandwidths.push_back(path / "bandwidth/value");
        add(path / "bandwidth/value", 56e6).add_coerced_subscriber([=](double value) {
            device->log_setting("bandwidth", side, channel, fmt::format("{}", value));
        });
        add_number(
            path / "freq",
            meta_range_t(device->frequencies().first, device->frequencies().second),
            [=] { return device->front(side, channel).frequency.load(); },
            [=](double frequency) { device->tune(side, channel, frequency); });
        add_number(
            path / "gains/PGA",
            meta_range_t(0, device->max_gain(side), 0.25),
            [=] { return device->front(side, channel).gain.load(); },
            [=](double gain) { device->set_gain(side, channel, gain); });
        add_choice(path / "antenna",
                   side == rx ? names{ "RX2", "TX/RX" } : names{ "TX/RX" },
                   [=](const std::string& port) {
                       device->log_setting("antenna", side, channel, '"' + port + '"');
                   });
    }

    std::shared_ptr<radio> d_radio;
    std::vector<fs_path> d_bandwidths;
    std::atomic<double> d_master_clock{ 0 };
    std::weak_ptr<rx_stream> d_rx_stream;
    std::weak_ptr<tx_stream> d_tx_stream;
};

// UHD opens one device for each distinct address found, so a source and a sink share
// theirs. Transport options do not make it another device.
uhd::device_addrs_t find(const uhd::device_addr_t& hint)
{
    if (hint.get("type", "") != "fake") {
        return {};
    }
    uhd::device_addr_t address;
    for (const auto& key : hint.keys()) {
        if (key.find("recv_") == std::string::npos &&
            key.find("send_") == std::string::npos) {
            address[key] = hint[key];
        }
    }
    return { address };
}

} // namespace

UHD_STATIC_BLOCK(register_fake_usrp)
{
    uhd::device::register_device(
        find,
        [](const uhd::device_addr_t& address) { return std::make_shared<usrp>(address); },
        uhd::device::USRP);
}

} // namespace mock
