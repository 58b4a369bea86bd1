// SPDX-License-Identifier: GPL-3.0-or-later
// A UHD module with the device type=fake: the property tree that multi_usrp expects.
#include "receiver.h"
#include "transmitter.h"

#include <algorithm>
#include <array>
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
        const auto result = d_receiver.receive(&buffers[0], count, timeout);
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
            return;
        }
        if (command.stream_now && get_num_channels() > 1) {
            throw uhd::runtime_error("stream now on multiple channels in a single "
                                     "streamer will fail to time align");
        }
        const bool endless = command.stream_mode == modes::STREAM_MODE_START_CONTINUOUS;
        d_receiver.start(seconds(!command.stream_now, command.time_spec),
                         endless ? 0 : command.num_samps);
    }

#if UHD_VERSION >= 4080000
    void post_input_action(const std::shared_ptr<uhd::rfnoc::action_info>&,
                           size_t) override
    {
        throw uhd::not_implemented_error("the fake USRP has no RFNoC actions");
    }
#endif

private:
    receiver d_receiver;
};

class tx_stream : public uhd::tx_streamer
{
public:
    tx_stream(std::shared_ptr<radio> device, std::vector<size_t> channels)
        : d_transmitter(std::move(device), std::move(channels))
    {
    }

    size_t get_num_channels() const override { return d_transmitter.channels(); }
    size_t get_max_num_samps() const override { return samples_per_packet; }

    size_t send(const buffs_type& buffers,
                size_t count,
                const uhd::tx_metadata_t& metadata,
                double timeout) override
    {
        return d_transmitter.send(&buffers[0],
                                  count,
                                  seconds(metadata.has_time_spec, metadata.time_spec),
                                  metadata.end_of_burst,
                                  timeout);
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
        return std::make_shared<rx_stream>(d_radio, channels(args));
    }

    uhd::tx_streamer::sptr get_tx_stream(const uhd::stream_args_t& args) override
    {
        auto stream = std::make_shared<tx_stream>(d_radio, channels(args));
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
        add(root / "tick_rate", 61.44e6);

        add(root / "time/now", time_spec_t())
            .set_publisher([=] { return time_spec_t(device->time(board)); })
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
            [=](double rate) { device->set_rate(side, rate); });

        // UHD's signs: the carrier is LO - DSP when receiving and LO + DSP when sending.
        const double sign = side == rx ? -1 : 1;
        const meta_range_t shifts(-30.72e6, 30.72e6);
        add_number(
            path / "freq",
            shifts,
            [=] { return sign * device->front(side, channel).shift; },
            [=](double shift) {
                device->front(side, channel).shift = sign * shifts.clip(shift);
                const auto carrier = fmt::format("{}", device->carrier(side, channel));
                device->log_setting("carrier", side, channel, carrier);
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
        add(path / "bandwidth/range", meta_range_t(200e3, 56e6));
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
