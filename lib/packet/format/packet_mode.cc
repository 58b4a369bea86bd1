// SPDX-License-Identifier: GPL-3.0-or-later
#include "code/code_of.h"
#include "code/error_counter.h"
#include "packet/tx/transmitter.h"
#include "support/check.h"
#include "waveform/choice.h"
#include "waveform/single_carrier/preamble_search.h"
#include "waveform/single_carrier/pulse.h"
#include <gnuradio/gpsk/packet_mode.h>

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace gr::gpsk {

std::vector<std::string> fec_names()
{
    std::vector<std::string> names;
    for (const fec_scheme& fec : fec_schemes())
        names.emplace_back(fec.name);
    return names;
}

double packet_rate(const constellation::sptr& constellation, const std::string& fec)
{
    return transmission_mode(packet_code_of(constellation), fec_named(fec))
        .bits_per_slot();
}

double symbol_energy(const constellation::sptr& constellation,
                     int tx_antennas,
                     int sps,
                     const std::string& waveform)
{
    const std::shared_ptr<const code>& c = packet_code_of(constellation);
    const transmitter sender(
        waveform_choice(waveform, sps).make_modulator(tx_antennas, c->block_length()));
    return sender.symbol_energy({ c, fec_named("none") });
}

waveform_info describe_waveform(const std::string& waveform, int sps)
{
    const waveform_choice choice(waveform, sps);
    const std::optional<ofdm_shape>& shape = choice.ofdm();
    if (!shape)
        return { choice.name(),
                 0,
                 0,
                 0,
                 (1 + format::roll_off) / sps,
                 widest_carrier_offset(sps),
                 sps };
    const double size = shape->fft_size;
    return { choice.name(),
             shape->fft_size,
             shape->prefix,
             shape->subcarriers(),
             shape->subcarriers() / size,
             (1 - (shape->subcarriers() + 1) / size) / 2, // the centre is empty
             shape->time_scale() };
}

std::string packet_fec(const constellation::sptr& constellation, const std::string& fec)
{
    return std::string(
        transmission_mode(packet_code_of(constellation), fec_named(fec)).fec().name);
}

std::pair<int64_t, int64_t> coded_bit_errors(const constellation::sptr& constellation,
                                             const std::string& fec,
                                             const std::vector<int32_t>& sent,
                                             const std::vector<int32_t>& decided)
{
    const transmission_mode mode(packet_code_of(constellation), fec_named(fec));
    if (sent.size() != decided.size())
        refuse("sent has {} indices and decided has {}: they must match",
               sent.size(),
               decided.size());
    for (const std::vector<int32_t>* indices : { &sent, &decided })
        for (const int32_t index : *indices)
            in_range("an index", index, 0, constellation->size() - 1);
    const grouping& groups = mode.payload_groups();
    std::pair<int64_t, int64_t> counts;
    const size_t length = groups.length();
    for (size_t first = 0; first + length <= sent.size(); first += length) {
        counts.first += bit_errors_in_group(groups, &sent[first], &decided[first]);
        counts.second += groups.bits();
    }
    return counts;
}

} // namespace gr::gpsk
