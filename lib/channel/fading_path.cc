// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/fading_path.h"

#include "channel/mixing.h"
#include "support/fir.h"
#include "support/products.h"

#include <cmath>
#include <utility>

namespace gr::gpsk {

fading_path::fading_path(int tx_antennas,
                         int rx_antennas,
                         double delay,
                         std::unique_ptr<gain_process> scattered,
                         std::vector<float> fixed)
    : d_tx_antennas(tx_antennas),
      d_rx_antennas(rx_antennas),
      d_memory(static_cast<int>(std::ceil(delay))),
      d_scattered(std::move(scattered)),
      d_fixed(std::move(fixed)),
      d_gains(d_scattered ? 2 * tx_antennas * rx_antennas : 0, tile_size)
{
    if (d_memory == delay)
        return;
    d_interpolator = interpolator_taps(d_memory - delay);
    d_memory += interpolator_reach - 1;
}

void fading_path::set_doppler(double doppler)
{
    if (d_scattered)
        d_scattered->set_doppler(doppler);
}

void fading_path::draw_tile(antenna_correlation& correlation)
{
    if (!d_scattered)
        return;
    d_scattered->next_tile(rows_of(d_gains));
    correlation.apply(rows_of(d_gains), tile_size);
    add_line_of_sight(
        d_fixed.data(), static_cast<int>(d_fixed.size()), tile_size, rows_of(d_gains));
}

sample fading_path::gain(int link, int at) const
{
    if (!d_scattered)
        return { d_fixed[2 * link], d_fixed[2 * link + 1] };
    return { d_gains.row(2 * link)[at], d_gains.row(2 * link + 1)[at] };
}

void fading_path::add_to(rows sums, const_rows now, int at, int count, rows scratch) const
{
    const_rows delayed = now.from(0, -d_memory);
    if (!d_interpolator.empty()) {
        for (int r = 0; r < 2 * d_tx_antennas; ++r)
            correlate_taps(delayed[r], d_interpolator, count, scratch[r]);
        delayed = scratch;
    }
    for (int n = 0; n < d_rx_antennas; ++n) {
        const rows sum = sums.from(2 * n);
        if (d_scattered)
            add_products(delayed,
                         1,
                         rows_of(d_gains).from(2 * n, at),
                         d_tx_antennas,
                         count,
                         sum,
                         d_rx_antennas);
        else
            for (int m = 0; m < d_tx_antennas; ++m)
                add_scaled(
                    delayed.from(2 * m), gain(m * d_rx_antennas + n, at), count, sum);
    }
}

} // namespace gr::gpsk
