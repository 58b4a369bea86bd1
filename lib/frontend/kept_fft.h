// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/fft/fft.h>

#include <memory>

namespace gr::gpsk {

//! A forward FFT for one owner at a time.
using kept_fft = std::shared_ptr<gr::fft::fft_complex_fwd>;

//! GNU Radio reads and rewrites FFTW's wisdom file for each FFT that it plans, which
//! takes longer than a packet. So one that its owner lets go is kept for the next.
kept_fft borrow_fft(int size);

} // namespace gr::gpsk
