// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "spacetime/detect/correlator.h"
#include "spacetime/detect/detector.h"
#include "spacetime/detect/table_search.h"
#include "support/streams.h"

#include <array>
#include <cstdint>
#include <optional>

namespace gr::gpsk {

//! The work that the benchmarks of detection time.
class detection_load
{
public:
    detection_load(const code& c, int rx_antennas, bool exhaustive);

    //! Decodes the next batch_size codewords.
    void run();

private:
    int d_step; // samples in a batch
    streams d_samples;
    int d_offset = 0;
    differential_correlator d_correlator;
    detector d_detector;
    std::optional<table_search> d_table;
    std::array<int32_t, batch_size> d_indices{};
};

} // namespace gr::gpsk
