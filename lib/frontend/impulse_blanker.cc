// SPDX-License-Identifier: GPL-3.0-or-later
#include "frontend/impulse_blanker.h"

#include "frontend/sample_scan.h"

#include <algorithm>
#include <array>
#include <functional>

namespace gr::gpsk {
namespace {

//! A chunk's peers have at least its energy over this. Noise in chunks of 8 samples
//! exceeds the third loudest of its neighbours so far less than once in 1e8.
constexpr float peer_ratio = 4;
//! A run of two chunks' length touches three, and so has only two peers.
constexpr int least_peers = 3;
//! The neighbours to each side. The sparsest signal, an 8x8 code from one antenna, has a
//! pulse in every second chunk, and so twice the peers that it needs on either side.
constexpr int neighbour_reach = 4 * least_peers;
//! The power over the neighbours' at which a sample of such a chunk is zeroed. A Gaussian
//! signal has one sample in 400 above it.
constexpr float blanking_ratio = 6;

bool has_peers(const float* energy, int ahead)
{
    const float least = *energy / peer_ratio;
    if (std::min({ energy[-1], energy[-2], energy[-3] }) >= least) // as nearly all do
        return true;
    return std::count_if(energy - neighbour_reach,
                         energy + ahead + 1,
                         [least](float other) { return other >= least; }) > least_peers;
}

} // namespace

impulse_blanker::impulse_blanker(int chunk_length, int most_new)
    : d_chunk_length(chunk_length),
      d_energies(2 * neighbour_reach + divide_up(most_new, chunk_length))
{
}

void impulse_blanker::restart()
{
    std::fill_n(d_energies.begin(), neighbour_reach, 0);
    d_waiting = 0;
}

int impulse_blanker::clean(sample* samples, int count)
{
    float* const energies = &d_energies[neighbour_reach];
    const int chunks = count / d_chunk_length;
    chunk_energies(samples + d_waiting * d_chunk_length,
                   d_chunk_length,
                   chunks - d_waiting,
                   energies + d_waiting);
    int done = 0;
    for (; done < chunks; ++done) {
        const int ahead = std::min(chunks - 1 - done, neighbour_reach);
        if (has_peers(energies + done, ahead))
            continue;
        if (ahead < neighbour_reach)
            break;
        blank(samples + done * d_chunk_length, energies + done);
    }
    d_waiting = chunks - done;
    if (done > 0)
        std::copy_n(&d_energies[done], neighbour_reach + d_waiting, d_energies.begin());
    return done * d_chunk_length;
}

void impulse_blanker::blank(sample* chunk, float* energy) const
{
    std::array<float, least_peers + 1> loudest{};
    std::partial_sort_copy(energy - neighbour_reach,
                           energy + neighbour_reach + 1,
                           loudest.begin(),
                           loudest.end(),
                           std::greater<>());
    const float limit =
        blanking_ratio * loudest.back() / static_cast<float>(d_chunk_length);
    std::replace_if(
        chunk,
        chunk + d_chunk_length,
        [limit](sample x) { return power_of(x) > limit; },
        0);
    chunk_energies(chunk, d_chunk_length, 1, energy);
}

} // namespace gr::gpsk
