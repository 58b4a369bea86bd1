// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "code/packing.h"
#include "spacetime/encode/point_table.h"
#include "support/numbers.h"

#include <cstdint>
#include <memory>

namespace gr::gpsk {

/*!
 * Turns indices into blocks of T samples for each antenna.
 *
 * Each block depends on the one before, so they are made one at a time. The state is in
 * double precision and is made unitary again at fixed intervals, so that it never drifts
 * and the output does not depend on how calls cut the stream.
 *
 * Every method writes to out[antenna][offset] and on.
 */
class stream_encoder
{
public:
    stream_encoder(const std::shared_ptr<const code>& c, int tx_antennas);

    int tx_antennas() const { return d_antennas; }
    int block_length() const { return block_length_of(d_shape); }
    uint64_t invalid_indices() const { return d_guard.invalid(); }

    //! Sets the state to I and writes it.
    void reference(sample* const* out, int64_t offset);
    //! For each index, multiplies the state by S and writes it.
    void
    differential(const int32_t* indices, int count, sample* const* out, int64_t offset);
    //! For each index, writes S.
    void plain(const int32_t* indices, int count, sample* const* out, int64_t offset);

private:
    template <int antennas, bool is_differential>
    void encode_alamouti(const int32_t* indices,
                         int count,
                         sample* const* out,
                         int64_t offset);
    template <int T, bool is_differential>
    void
    encode_real(const int32_t* indices, int count, sample* const* out, int64_t offset);
    template <bool is_differential>
    void
    encode_any(const int32_t* indices, int count, sample* const* out, int64_t offset);
    void reset_state();
    void restore_unitarity();

    design d_shape;
    int d_antennas;
    double d_scale; // sqrt(T / M), for unit power from M columns
    point_table d_points;
    index_guard d_guard;
    // The real designs keep the whole matrix, as the 8x8 ones are not closed under
    // multiplication. Alamouti keeps its first row (Re p, Im p, Re q, Im q) in row 0.
    double d_state[max_block_length][max_block_length] = {};
    int d_until_restore = 0;
};

} // namespace gr::gpsk
