// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// What the two a-posteriori kernels share. Each works on one factor of a code, with a
// codeword in each column.
//
// A point z has the log-likelihood Re <z, u>. Row r of `priors` has the prior LLR of bit
// r of its label, from the most significant on.

namespace gr::gpsk {

//! The greatest LLR that is passed on. A float then holds the odds of a prior and an
//! extrinsic LLR together, and one wrong bit in 3 million is as good as certain.
constexpr float most_llr = 15;

//! A weight below e to this power counts as that much, so that none is denormal.
constexpr float least_log_weight = -36;

//! The most bits in a label that the kernels take.
constexpr int most_posterior_bits = 20;

//! What a kernel says of each bit: rows 2r and 2r + 1 are in proportion to the posterior
//! probabilities that bit r is 0 and 1. The row after them has the greatest LLR that the
//! kernel can vouch for.
constexpr int bit_sum_rows(int bits) { return 2 * bits + 1; }

} // namespace gr::gpsk
