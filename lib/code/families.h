// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "code/layer_set.h"

//! The constructions of G. Han, "Generalized PSK in Space Time Coding". The order of
//! their layers fixes the codeword indices, which are a wire format.
namespace gr::gpsk::families {

layer_set o(int n);
layer_set v1(int n);
layer_set v2(int n);
layer_set v3(int n);
layer_set v4(int n);

//! V4 with > for >=, which gives the size that the paper prints for V4(2).
layer_set v4_strict(int n);

} // namespace gr::gpsk::families
