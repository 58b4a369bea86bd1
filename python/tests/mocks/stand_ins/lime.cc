// SPDX-License-Identifier: GPL-3.0-or-later
// A LimeSDR-USB board beneath the real LimeSuite, which finds it as module=StandIn. It
// keeps the registers of the LMS7002M and the FPGA, and moves the FPGA's packets. As a
// stream ends, it logs the ports and frequencies that those registers hold.
#include "../dac.h"
#include "cable.h"
#include "hardware.h"

#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <fmt/format.h>
#include <lime/ConnectionRegistry.h>
#include <lime/IConnection.h>
#include <lime/LMS7002M_parameters.h>
#include <lime/dataTypes.h>
#include <map>
#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace {

using mock::hardware;
using mock::rx;
using mock::tx;

constexpr double reference = 30.72e6; // Hz
constexpr float full_scale = 32767;

//! The LMS7002M, as LMS7002M.cpp reads it. Each oscillator locks and each calibration
//! succeeds. Bank 0 is channel A and the receive synthesiser; bank 1 is B and the other.
class transceiver
{
public:
    void write(uint16_t address, uint16_t value)
    {
        const int selected = address < first_banked ? 1 : field(LMS7_MAC);
        for (const int bank : { 0, 1 }) {
            if ((selected >> bank & 1) != 0) {
                d_banks[bank][address] = value;
            }
        }
    }

    uint16_t read(uint16_t address)
    {
        constexpr uint16_t mcu_request = 0, mcu_answer = 1, ask_program = 255;
        constexpr uint16_t calibration_program = 5;
        constexpr uint16_t comparators = 0x3000, locked = 0x2000;
        const uint16_t value = word(address, field(LMS7_MAC) == 2 ? 1 : 0);
        if (address == mcu_answer) {
            return word(mcu_request) == ask_program ? calibration_program : 0;
        }
        if (address == LMS7_VCO_CMPHO.address || address == LMS7_VCO_CMPHO_CGEN.address) {
            return (value & ~comparators) | locked;
        }
        if (address == LMS7_MASK.address) {
            return 1; // the second revision, whose receive mixer turns as its sender's
        }
        if (address == power_high_bits) { // passes full scale at half the greatest gain
            return field(LMS7_CG_IAMP_TBB, field(LMS7_MAC) == 2 ? 1 : 0) << 8;
        }
        return value;
    }

    double rate(mock::direction side)
    {
        const int halvings = field(side == tx ? LMS7_HBI_OVR_TXTSP : LMS7_HBD_OVR_RXTSP);
        return dsp_clock(side) / (halvings == 7 ? 2 : 2 << halvings);
    }

    double oscillator(mock::direction side)
    {
        const int bank = side == tx || field(LMS7_PD_VCO) == 1 ? 1 : 0; // may be shared
        return reference * (4 + multiplier(0x11D, bank)) *
               (1 + field(LMS7_EN_DIV2_DIVPROG, bank)) /
               (2 << field(LMS7_DIV_LOCH, bank));
    }

    //! The frequency at the antenna that is 0 Hz in the samples.
    double carrier(mock::direction side, int bank)
    {
        const bool sends = side == tx;
        if (field(sends ? LMS7_CMIX_BYP_TXTSP : LMS7_CMIX_BYP_RXTSP, bank) == 1) {
            return oscillator(side);
        }
        const uint16_t step = sends ? 0x242 : 0x442;
        const double turns = (word(step, bank) + word(step + 1, bank) / 65536.0) / 65536;
        const bool down =
            field(sends ? LMS7_CMIX_SC_TXTSP : LMS7_CMIX_SC_RXTSP, bank) == 1;
        return oscillator(side) + (down == sends ? -turns : turns) * dsp_clock(side);
    }

    std::string port(mock::direction side, int bank)
    {
        if (side == tx) {
            return field(LMS7_SEL_BAND1_TRF, bank) == 1   ? "BAND1"
                   : field(LMS7_SEL_BAND2_TRF, bank) == 1 ? "BAND2"
                                                          : "NONE";
        }
        constexpr std::array ports{ "NONE", "LNAH", "LNAL", "LNAW" };
        return ports.at(field(LMS7_SEL_PATH_RFE, bank));
    }

private:
    static constexpr uint16_t first_banked = 0x100;
    static constexpr uint16_t power_high_bits = 0x40F;

    uint16_t word(uint16_t address, int bank = 0)
    {
        return d_banks[address < first_banked ? 0 : bank][address];
    }

    int field(const LMS7Parameter& bits, int bank = 0)
    {
        return word(bits.address, bank) >> bits.lsb & ((2 << (bits.msb - bits.lsb)) - 1);
    }

    //! A synthesiser's has 10 whole bits and 20 of fraction, in two registers.
    double multiplier(uint16_t low, int bank = 0)
    {
        return ((word(low + 1, bank) & 0x3FFF) + word(low, bank) / 65536.0) / 16;
    }

    double dsp_clock(mock::direction side)
    {
        const double clock =
            reference / 2 * (1 + multiplier(0x87)) / (1 + field(LMS7_DIV_OUTCH_CGEN));
        const bool is_divided = (field(LMS7_EN_ADCCLKH_CLKGN) == 0) == (side == tx);
        return clock / (is_divided ? 1 << field(LMS7_CLKH_OV_CLKL_CGEN) : 1) /
               (side == rx ? 4 : 1);
    }

    std::array<std::map<uint16_t, uint16_t>, 2> d_banks;
};

//! The FPGA's registers, from FPGA_common.cpp and Streamer.cpp.
enum fpga_register : uint32_t {
    channel_mask = 0x07,
    interface = 0x0A, // bit 0 starts both directions
    pll_status = 0x21,
    count_status = 0x65,
    count_low = 0x72,
    count_high = 0x73,
};

class board : public lime::IConnection
{
public:
    bool IsOpen() override { return true; }
    int DeviceReset(int) override { return 0; }
    int ResetStreamBuffers() override { return 0; }
    int GetBuffersCount() const override { return transfers; }
    int CheckStreamSize(int packets) const override { return packets; }

    lime::DeviceInfo GetDeviceInfo() override
    {
        lime::DeviceInfo info;
        info.deviceName = "LimeSDR-USB";
        info.boardSerialNumber = 1;
        return info;
    }

    int WriteLMS7002MSPI(const uint32_t* words, size_t count, unsigned) override
    {
        const std::lock_guard guard(d_mutex);
        for (size_t i = 0; i < count; ++i) {
            d_chip.write(address_in(words[i]), uint16_t(words[i]));
        }
        return 0;
    }

    int
    ReadLMS7002MSPI(const uint32_t* words, uint32_t* out, size_t count, unsigned) override
    {
        const std::lock_guard guard(d_mutex);
        for (size_t i = 0; i < count; ++i) {
            out[i] = d_chip.read(address_in(words[i]));
        }
        return 0;
    }

    int WriteRegisters(const uint32_t* where, const uint32_t* data, size_t count) override
    {
        const std::lock_guard guard(d_mutex);
        for (size_t i = 0; i < count; ++i) {
            const uint32_t before = std::exchange(d_fpga[where[i]], data[i]);
            if (where[i] == interface && (data[i] & ~before & 1) != 0) {
                start();
            }
        }
        return 0;
    }

    int ReadRegisters(const uint32_t* where, uint32_t* data, size_t count) override
    {
        // The reference's cycles in 16,777,210 of the USB controller's 100.6 MHz.
        constexpr auto cycles = uint32_t(16777210 * reference / 100.6e6);
        const std::lock_guard guard(d_mutex);
        d_fpga[pll_status] = 0b101; // its frequency and its phase are set
        d_fpga[count_status] = 0b100;
        d_fpga[count_low] = cycles & 0xFFFF;
        d_fpga[count_high] = cycles >> 16;
        for (size_t i = 0; i < count; ++i) {
            data[i] = d_fpga[where[i]];
        }
        return 0;
    }

    int BeginDataSending(const char* bytes, uint32_t length, int) override
    {
        constexpr uint8_t ignores_time = 1 << 4;
        std::vector<mock::sample> samples;
        std::optional<int64_t> time;
        for (size_t at = 0, size = 0; at < length; at += header_bytes + size) {
            lime::FPGA_DataPacket packet{};
            std::memcpy(&packet, bytes + at, header_bytes);
            size = packet.reserved[1] | packet.reserved[2] << 8;
            if (at == 0 && (packet.reserved[0] & ignores_time) == 0) {
                time = packet.counter;
            }
            std::vector<lime::complex16_t> codes(size / sizeof(lime::complex16_t));
            std::memcpy(codes.data(), bytes + at + header_bytes, size);
            for (const auto& code : codes) {
                samples.push_back(mock::sample(code.i, code.q) / full_scale);
            }
        }
        d_cable.send(samples, d_channels);
        d_output->push(std::move(samples), time);
        return 0;
    }

    bool WaitForSending(int, uint32_t wait_ms) override
    {
        return mock::wait_for(wait_ms / 1e3,
                              [this] { return d_output->buffers() < transfers; });
    }

    int FinishDataSending(const char*, uint32_t length, int) override
    {
        return int(length);
    }

    void AbortSending(int) override
    {
        d_output.emplace(hardware(), d_channels); // what it held is lost
        log_state(tx);
    }

    int BeginDataReading(char*, uint32_t, int) override
    {
        if (!std::exchange(d_is_reading, true)) {
            d_cable.listen(true);
        }
        return 0;
    }

    bool WaitForReading(int, unsigned wait_ms) override
    {
        return mock::wait_for(wait_ms / 1e3, [this] {
            const std::lock_guard guard(d_mutex);
            return (d_fpga[interface] & 1) != 0;
        });
    }

    int FinishDataReading(char* bytes, uint32_t length, int) override
    {
        const size_t frames = lime::samples16InPkt / d_channels;
        for (size_t at = 0; at < length; at += sizeof(lime::FPGA_DataPacket)) {
            std::vector<lime::complex16_t> codes;
            for (const mock::sample value : d_cable.receive(frames, d_channels)) {
                codes.push_back({ int16_t(value.real() * full_scale),
                                  int16_t(value.imag() * full_scale) });
            }
            lime::FPGA_DataPacket packet{};
            packet.counter = std::exchange(d_received, d_received + frames);
            std::memcpy(packet.data, codes.data(), sizeof(packet.data));
            std::memcpy(bytes + at, &packet, sizeof(packet));
        }
        return int(length);
    }

    void AbortReading(int) override
    {
        d_is_reading = false;
        d_cable.listen(false);
        log_state(rx);
    }

private:
    static constexpr size_t transfers = 16; // in flight, as in ConnectionFX3.h
    static constexpr size_t header_bytes = offsetof(lime::FPGA_DataPacket, data);

    static uint16_t address_in(uint32_t spi_word) { return spi_word >> 16 & 0x7FFF; }

    void start()
    {
        for (const auto side : { rx, tx }) {
            hardware().set_rate(side, d_chip.rate(side));
        }
        d_channels = d_fpga[channel_mask] == 0b11 ? 2 : 1;
        d_received = 0;
        d_output.emplace(hardware(), d_channels);
    }

    void log_state(mock::direction side)
    {
        const std::lock_guard guard(d_mutex);
        for (const int channel : { 0, 1 }) {
            const auto log = [&](const char* event, const auto& value) {
                hardware().log_setting(event, side, channel, fmt::to_string(value));
            };
            log("antenna", '"' + d_chip.port(side, channel) + '"');
            log("frequency", d_chip.oscillator(side));
            log("carrier", d_chip.carrier(side, channel));
        }
    }

    std::mutex d_mutex; // for the registers
    transceiver d_chip;
    std::map<uint32_t, uint32_t> d_fpga;
    size_t d_channels = 1;
    std::optional<mock::dac> d_output;
    mock::cable d_cable;
    bool d_is_reading = false;
    uint64_t d_received = 0;
};

struct finder : lime::ConnectionRegistryEntry {
    finder() : ConnectionRegistryEntry("StandIn") {}

    std::vector<lime::ConnectionHandle> enumerate(const lime::ConnectionHandle&) override
    {
        return { lime::ConnectionHandle() };
    }
    lime::IConnection* make(const lime::ConnectionHandle&) override { return new board; }
};

finder registration;

} // namespace
