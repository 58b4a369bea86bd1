// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>
#include <vector>

namespace gr::gpsk {

/*!
 * Pairs each decoded index with the sent one that it stands for, when one stream lags the
 * other. At a lag of L, decoded[n] stands for sent[n - L].
 *
 * After each window of indices it counts the matches at every lag, and moves to one that
 * has clearly more than the present one. A window that mostly matches needs no search.
 */
class lag_finder
{
public:
    struct pair {
        int32_t sent;
        int32_t decoded;
        int64_t position; //!< of the sent index in its stream
    };

    //! It searches max_lag codewords to either side, from a lag of 0.
    explicit lag_finder(int max_lag);

    //! Takes the next index of each stream, and returns the latest pair.
    pair add(int32_t sent, int32_t decoded);
    int lag() const { return d_lag; }
    //! Whether some lag has stood out yet.
    bool has_found() const { return d_has_found; }
    void reset();

private:
    static constexpr int window = 256;

    int matches_at(int lag) const;
    void search();

    int d_max_lag;
    std::vector<int32_t> d_sent; // max_lag earlier indices, and then the window
    std::vector<int32_t> d_decoded;
    int64_t d_count = 0;
    int d_lag = 0;
    bool d_has_found = false;
};

} // namespace gr::gpsk
