// SPDX-License-Identifier: GPL-3.0-or-later
#include "sim/codec.h"

#include "code/error_counter.h"
#include "sim/small_matrix.h"
#include "spacetime/detect/detector.h"
#include "spacetime/encode/stream_encoder.h"
#include "support/check.h"
#include "support/products.h"

#include <algorithm>
#include <cmath>
#include <complex>
#include <utility>
#include <vector>

namespace gr::gpsk {
namespace {

class layered : public codec
{
public:
    layered(const std::shared_ptr<const code>& c, int tx_antennas)
        : d_code(c),
          d_groups(c),
          d_encoder(c, tx_antennas),
          d_detector(*c),
          d_statistics(2 * c->coordinates(), batch_size)
    {
    }

    properties describe() const override
    {
        int cost = 0;
        for (const factor& f : d_code->factors)
            cost += 2 * f.points.coordinates() * f.points.layer_count();
        return { d_code->size(),    d_code->block_length(), d_encoder.tx_antennas(),
                 d_groups.length(), d_groups.bits(),        cost };
    }

    void reference(sample* const* out) override { d_encoder.reference(out, 0); }

    void differential(const int32_t* indices, int count, sample* const* out) override
    {
        d_encoder.differential(indices, count, out, 0);
    }

    void plain(const int32_t* indices, int count, sample* const* out) override
    {
        d_encoder.plain(indices, count, out, 0);
    }

    void correlate(const_rows x, const_rows y, int count, bool first_antenna) override
    {
        correlate_blocks(
            d_code->shape, x, y, count, first_antenna, rows_of(d_statistics));
    }

    void decide(int count, int32_t* indices) override
    {
        d_detector.decide(rows_of(d_statistics), count, indices);
    }

    std::unique_ptr<feedback_decoder> make_decoder(int rx_antennas,
                                                   double memory) const override
    {
        return std::make_unique<feedback_decoder>(d_code, rx_antennas, memory);
    }

    int bit_errors(const int32_t* sent, const int32_t* decoded) const override
    {
        return bit_errors_in_group(d_groups, sent, decoded);
    }

private:
    std::shared_ptr<const code> d_code;
    grouping d_groups;
    stream_encoder d_encoder;
    detector d_detector;
    planes d_statistics;
};

class listed : public codec
{
public:
    listed(codebook::sptr c, std::shared_ptr<const table_search> table, int tx_antennas)
        : d_code(std::move(c)),
          d_table(std::move(table)),
          d_slots(d_code->block_length()),
          d_antennas(checked_tx_antennas(tx_antennas, d_slots)),
          d_state(d_slots, 1.0),
          d_statistics(d_table->width, batch_size)
    {
    }

    properties describe() const override
    {
        const int size = d_code->size();
        return { size,
                 d_slots,
                 d_antennas,
                 1,
                 is_power_of_two(size) ? floor_log2(size) : 0,
                 size * d_table->width };
    }

    void reference(sample* const* out) override
    {
        d_state = small_matrix(d_slots, 1.0);
        write(d_state.begin(), out, 0);
    }

    // A chunk is too short for the state to drift in double precision.
    void differential(const int32_t* indices, int count, sample* const* out) override
    {
        for (int i = 0; i < count; ++i) {
            d_state = small_matrix(d_slots, entries(indices[i])) * d_state;
            write(d_state.begin(), out, i);
        }
    }

    void plain(const int32_t* indices, int count, sample* const* out) override
    {
        for (int i = 0; i < count; ++i)
            write(entries(indices[i]), out, i);
    }

    // Re tr(Y^H S X) is the real dot product of S with Y X^H.
    void correlate(const_rows x, const_rows y, int count, bool first_antenna) override
    {
        for (int r = 0; first_antenna && r < d_table->width; ++r)
            std::fill_n(d_statistics.row(r), batch_size, 0);
        for (int r = 0; r < d_slots; ++r)
            for (int c = 0; c < d_slots; ++c)
                add_conjugate_product(x.from(2 * c),
                                      y.from(2 * r),
                                      count,
                                      rows_of(d_statistics).from(2 * (r * d_slots + c)));
    }

    void decide(int count, int32_t* indices) override
    {
        d_table->nearest(rows_of(d_statistics), count, indices);
    }

    std::unique_ptr<feedback_decoder> make_decoder(int, double memory) const override
    {
        refuse("memory is {}: decision feedback needs a layered code, not a codebook",
               memory);
    }

    int bit_errors(const int32_t* sent, const int32_t* decoded) const override
    {
        return __builtin_popcount(*sent ^ *decoded);
    }

private:
    const std::complex<double>* entries(int index) const
    {
        return &d_code->entries()[index * d_slots * d_slots];
    }

    void write(const std::complex<double>* block, sample* const* out, int position) const
    {
        const double scale = std::sqrt(static_cast<double>(d_slots) / d_antennas);
        for (int m = 0; m < d_antennas; ++m)
            for (int slot = 0; slot < d_slots; ++slot)
                out[m][position * d_slots + slot] =
                    sample(scale * block[slot * d_slots + m]);
    }

    codebook::sptr d_code;
    std::shared_ptr<const table_search> d_table;
    int d_slots;
    int d_antennas;
    small_matrix d_state;
    planes d_statistics;
};

} // namespace

std::unique_ptr<codec> layered_codec(const std::shared_ptr<const code>& c,
                                     int tx_antennas)
{
    return std::make_unique<layered>(c, tx_antennas);
}

std::shared_ptr<const table_search> table_of(const codebook& c)
{
    const auto* parts = reinterpret_cast<const double*>(c.entries().data());
    return std::make_shared<table_search>(
        2 * c.block_length() * c.block_length(),
        std::vector<float>(parts, parts + 2 * c.entries().size()));
}

std::unique_ptr<codec> codebook_codec(codebook::sptr c,
                                      std::shared_ptr<const table_search> table,
                                      int tx_antennas)
{
    return std::make_unique<listed>(std::move(c), std::move(table), tx_antennas);
}

} // namespace gr::gpsk
