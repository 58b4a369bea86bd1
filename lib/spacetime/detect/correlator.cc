// SPDX-License-Identifier: GPL-3.0-or-later
#include "spacetime/detect/correlator.h"

#include "support/check.h"
#include "support/split.h"

#include <algorithm>
#include <cmath>
#include <complex>

namespace gr::gpsk {

void split_after(
    sample* last, const sample* stream, int block_length, int count, rows blocks)
{
    for (int slot = 0; slot < block_length; ++slot) {
        blocks[2 * slot][-1] = last[slot].real();
        blocks[2 * slot + 1][-1] = last[slot].imag();
        last[slot] = stream[(count - 1) * block_length + slot];
    }
    split_blocks(stream, block_length, count, blocks);
}

void split_gains(const sample* gains,
                 int tx_antennas,
                 int rx_antennas,
                 int block_length,
                 int count,
                 rows x)
{
    const int links = tx_antennas * rx_antennas;
    for (int m = 0; m < tx_antennas; ++m)
        for (int i = 0; i < count; ++i) {
            sample sum = 0; // as good as the mean: scale changes no decision
            for (int slot = 0; slot < block_length; ++slot)
                sum += gains[(i * block_length + slot) * links + m * rx_antennas];
            x[2 * m][i] = sum.real();
            x[2 * m + 1][i] = sum.imag();
        }
}

differential_correlator::differential_correlator(design shape, int rx_antennas)
    : d_shape(shape),
      d_antennas(checked_rx_antennas(rx_antennas)),
      d_last_blocks(d_antennas * block_length_of(shape)),
      d_blocks(2 * block_length_of(shape), batch_size),
      d_statistics(2 * coordinates_of(shape), batch_size)
{
}

void differential_correlator::set_reference(const sample* const* in, int64_t offset)
{
    const int block_length = block_length_of(d_shape);
    for (int n = 0; n < d_antennas; ++n)
        std::copy_n(in[n] + offset, block_length, &d_last_blocks[n * block_length]);
}

const_rows
differential_correlator::next(const sample* const* in, int64_t offset, int count)
{
    const int block_length = block_length_of(d_shape);
    const rows y = rows_of(d_blocks);
    const rows x = y.from(0, -1);
    for (int n = 0; n < d_antennas; ++n) {
        split_after(
            &d_last_blocks[n * block_length], in[n] + offset, block_length, count, y);
        correlate_blocks(d_shape, x, y, count, n == 0, rows_of(d_statistics));
    }

    return rows_of(d_statistics);
}

coherent_correlator::coherent_correlator(design shape, int rx_antennas, int tx_antennas)
    : d_shape(shape),
      d_rx_antennas(checked_rx_antennas(rx_antennas)),
      d_tx_antennas(checked_tx_antennas(tx_antennas, block_length_of(shape))),
      d_gains(2 * block_length_of(shape), batch_size),
      d_blocks(2 * block_length_of(shape), batch_size),
      d_statistics(2 * coordinates_of(shape), batch_size)
{
}

const_rows coherent_correlator::next(const sample* const* in,
                                     const sample* gains,
                                     int64_t offset,
                                     int count)
{
    const int block_length = block_length_of(d_shape);
    const rows x = rows_of(d_gains);
    for (int n = 0; n < d_rx_antennas; ++n) {
        split_gains(gains + offset * links() + n,
                    d_tx_antennas,
                    d_rx_antennas,
                    block_length,
                    count,
                    x);
        split_blocks(in[n] + offset, block_length, count, rows_of(d_blocks));
        correlate_blocks(
            d_shape, x, rows_of(d_blocks), count, n == 0, rows_of(d_statistics));
    }
    return rows_of(d_statistics);
}

void write_unit_statistics(const_rows u,
                           int coordinates,
                           int count,
                           sample* const* out,
                           int outputs,
                           int64_t offset)
{
    for (int i = 0; outputs > 0 && i < count; ++i) {
        double energy = 0;
        for (int r = 0; r < 2 * coordinates; ++r)
            energy += static_cast<double>(u[r][i]) * u[r][i];
        const bool usable = std::isnormal(energy);
        const double length = std::sqrt(energy);
        for (int k = 0; k < outputs; ++k) {
            const std::complex<double> value(u[2 * k][i], u[2 * k + 1][i]);
            out[k][offset + i] = usable ? sample(value / length) : 0;
        }
    }
}

} // namespace gr::gpsk
