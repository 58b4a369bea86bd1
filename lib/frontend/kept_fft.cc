// SPDX-License-Identifier: GPL-3.0-or-later
#include "frontend/kept_fft.h"

#include <map>
#include <memory>
#include <mutex>

namespace gr::gpsk {

kept_fft borrow_fft(int size)
{
    using gr::fft::fft_complex_fwd;
    struct shelf {
        std::mutex mutex;
        std::multimap<int, std::unique_ptr<fft_complex_fwd>> ffts;
    };
    // It is never destroyed: at the program's exit, GNU Radio's planner may be gone.
    static auto* const spare = new shelf;
    std::unique_lock lock(spare->mutex);
    auto kept = spare->ffts.extract(size);
    lock.unlock();
    return { kept ? kept.mapped().release() : new fft_complex_fwd(size),
             [size](fft_complex_fwd* fft) {
                 const std::lock_guard giving_back(spare->mutex);
                 spare->ffts.emplace(size, fft);
             } };
}

} // namespace gr::gpsk
