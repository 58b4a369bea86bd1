// SPDX-License-Identifier: GPL-3.0-or-later
#include "waveform/choice.h"

#include "support/check.h"
#include "waveform/ofdm/ofdm_modulator.h"
#include "waveform/ofdm/ofdm_synchroniser.h"
#include "waveform/single_carrier/preamble_synchroniser.h"
#include "waveform/single_carrier/pulse.h"
#include "waveform/single_carrier/pulse_shaper.h"

#include <charconv>
#include <fmt/format.h>
#include <stdexcept>
#include <string_view>
#include <system_error>

namespace gr::gpsk {
namespace {

constexpr int default_fft_size = 64; // as in IEEE 802.11a

} // namespace

waveform_choice::waveform_choice(const std::string& name, int sps)
    : d_sps(checked_sps(sps))
{
    if (name == "single-carrier")
        return;
    std::string_view rest = name;
    const auto skip = [&rest](std::string_view text) {
        const bool is_there = rest.substr(0, text.size()) == text;
        rest.remove_prefix(is_there ? text.size() : 0);
        return is_there;
    };
    bool is_valid = skip("ofdm");
    const auto number_or = [&](int value) {
        if (skip(":")) {
            const auto [end, error] =
                std::from_chars(rest.data(), rest.data() + rest.size(), value);
            is_valid = is_valid && error == std::errc();
            rest.remove_prefix(end - rest.data());
        }
        return value;
    };
    const int size = number_or(default_fft_size);
    const int prefix = number_or(size / 4);
    if (!is_valid || !rest.empty())
        refuse("waveform is \"{}\": it must be single-carrier, ofdm, ofdm:N or "
               "ofdm:N:PREFIX",
               printable(name, 30));
    try {
        d_ofdm.emplace(size, prefix);
    } catch (const std::invalid_argument& error) {
        refuse("waveform {}: {}", printable(name, 30), error.what());
    }
}

std::string waveform_choice::name() const
{
    if (!d_ofdm)
        return "single-carrier";
    if (d_ofdm->prefix != d_ofdm->fft_size / 4)
        return fmt::format("ofdm:{}:{}", d_ofdm->fft_size, d_ofdm->prefix);
    return d_ofdm->fft_size == default_fft_size
               ? "ofdm"
               : fmt::format("ofdm:{}", d_ofdm->fft_size);
}

std::unique_ptr<modulator> waveform_choice::make_modulator(int tx_antennas,
                                                           int block_length) const
{
    tx_antennas = checked_tx_antennas(tx_antennas, block_length);
    if (d_ofdm)
        return std::make_unique<ofdm_modulator>(tx_antennas, *d_ofdm);
    return std::make_unique<pulse_shaper>(tx_antennas, d_sps);
}

std::unique_ptr<synchroniser> waveform_choice::make_synchroniser(
    int rx_antennas, int tx_antennas, double max_carrier_offset) const
{
    in_range("tx_antennas", tx_antennas, 0, max_tx_antennas);
    if (d_ofdm)
        return std::make_unique<ofdm_synchroniser>(
            rx_antennas, *d_ofdm, max_carrier_offset);
    return std::make_unique<preamble_synchroniser>(
        rx_antennas, tx_antennas, d_sps, max_carrier_offset);
}

} // namespace gr::gpsk
