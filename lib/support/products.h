// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/planes.h"

namespace gr::gpsk {

//! sum += a_(k * a_step) b_(k * b_step) for k < terms, where a_k is complex item k.
void add_products(const_rows a,
                  int a_step,
                  const_rows b,
                  int terms,
                  int count,
                  rows sum,
                  int b_step = 1);

//! sum += conj(a) b
void add_conjugate_product(const_rows a, const_rows b, int count, rows sum);

//! sum += gain conj(wave). VOLK's would round a sample by its place in the call.
void add_conjugate(const sample* wave, sample gain, int count, sample* sum);

} // namespace gr::gpsk
