// SPDX-License-Identifier: GPL-3.0-or-later
#include "packet/transmitter.h"

#include "support/check.h"
#include "support/fir.h"
#include "support/split.h"
#include "waveform/single_carrier/pulse.h"

namespace gr::gpsk {
namespace {

constexpr int pulse_span = 2 * format::pulse_reach;
constexpr int symbols_per_pass = 512;

} // namespace

transmitter::transmitter(const std::shared_ptr<const code>& c,
                         int tx_antennas,
                         int sps,
                         fec_mode fec)
    : d_framer(c, fec),
      d_header_encoder(header_code(c->shape), tx_antennas),
      d_encoder(c, tx_antennas),
      d_sps(checked_sps(sps)),
      d_taps(sps, std::vector<float>(pulse_span + 1)),
      d_symbols(d_encoder.tx_antennas()),
      d_split(2, symbols_per_pass + pulse_span),
      d_shaped(2 * sps, symbols_per_pass)
{
    const std::vector<float> shape = pulse(sps, format::pulse_reach);
    std::vector<double> sums(sps);
    for (size_t i = 0; i < shape.size(); ++i)
        sums[i % sps] += std::abs(shape[i]);

    // No symbol exceeds sqrt(T / M), so no run of symbols can take a sample past the
    // peak.
    constexpr double peak = 0.99;
    const double largest_symbol =
        std::sqrt(static_cast<double>(c->block_length()) / this->tx_antennas());
    const double gain =
        peak / (largest_symbol * *std::max_element(sums.begin(), sums.end()));
    for (size_t i = 0; i < shape.size(); ++i) {
        d_taps[i % sps][pulse_span - i / sps] = static_cast<float>(gain * shape[i]);
        d_mean_power += std::pow(gain * shape[i], 2) / sps;
    }
}

int64_t transmitter::burst_length(int byte_count) const
{
    const int blocks = 2 + d_framer.header_length() + d_framer.payload_length(byte_count);
    const int symbols = format::preamble_length + blocks * d_encoder.block_length();
    return int64_t{ symbols + pulse_span + format::guard_length } * d_sps;
}

int transmitter::encode_section(stream_encoder& encoder,
                                const std::vector<int32_t>& indices,
                                int at)
{
    std::array<sample*, max_tx_antennas> out{};
    for (int m = 0; m < tx_antennas(); ++m)
        out[m] = d_symbols[m].data();
    const int count = static_cast<int>(indices.size());
    encoder.reference(out.data(), at);
    encoder.differential(indices.data(), count, out.data(), at + encoder.block_length());
    return at + (1 + count) * encoder.block_length();
}

void transmitter::load(const uint8_t* payload, size_t byte_count, int sequence)
{
    const packet_header header = d_framer.header_for(byte_count, sequence);
    d_length = burst_length(header.length);
    d_position = 0;
    for (std::vector<sample>& symbols : d_symbols)
        symbols.assign(pulse_span + d_length / d_sps, 0);
    for (int i = 0; i < format::preamble_length; ++i)
        d_symbols[i / format::segment_length % tx_antennas()][pulse_span + i] =
            format::preamble_symbol(i);
    const int at = encode_section(d_header_encoder,
                                  d_framer.header_indices(header),
                                  pulse_span + format::preamble_length);
    encode_section(d_encoder, d_framer.payload_indices(header, payload), at);
}

void transmitter::shape(int antenna, int first_symbol, int symbols)
{
    split_blocks(
        &d_symbols[antenna][first_symbol], 1, symbols + pulse_span, rows_of(d_split));
    for (int r = 0; r < 2 * d_sps; ++r)
        correlate_taps(d_split.row(r % 2), d_taps[r / 2], symbols, d_shaped.row(r));
}

int transmitter::read(sample* const* out, int64_t offset, int room)
{
    const int total = static_cast<int>(std::min<int64_t>(room, remaining()));
    for (int done = 0; done < total;) {
        const int skipped = static_cast<int>(d_position % d_sps);
        const int count = std::min(total - done, symbols_per_pass * d_sps - skipped);
        for (int m = 0; m < tx_antennas(); ++m) {
            shape(m,
                  static_cast<int>(d_position / d_sps),
                  static_cast<int>(divide_up(skipped + count, d_sps)));
            sample* const to = out[m] + offset + done;
            for (int i = 0; i < std::min(d_sps, count); ++i) {
                const auto [symbol, phase] = std::div(skipped + i, d_sps);
                const const_rows shaped = rows_of(d_shaped).from(2 * phase, symbol);
                for (int k = 0; i + k * d_sps < count; ++k)
                    to[i + k * d_sps] = { shaped[0][k], shaped[1][k] };
            }
        }
        done += count;
        d_position += count;
    }
    return total;
}

} // namespace gr::gpsk
