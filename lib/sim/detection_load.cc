// SPDX-License-Identifier: GPL-3.0-or-later
#include "sim/detection_load.h"

#include "channel/fader.h"
#include "code/code_of.h"
#include "support/check.h"
#include <gnuradio/gpsk/benchmark.h>

#include <ctime>

namespace gr::gpsk {
namespace {

constexpr int batches = 32; // too many for a branch predictor to learn

double thread_seconds()
{
    timespec now{};
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
    return static_cast<double>(now.tv_sec) + 1e-9 * static_cast<double>(now.tv_nsec);
}

} // namespace

detection_load::detection_load(const code& c, int rx_antennas, bool exhaustive)
    : d_step(batch_size * c.block_length()),
      d_samples(checked_rx_antennas(rx_antennas), batches * d_step),
      d_correlator(c.shape, rx_antennas),
      d_detector(c)
{
    fader({ 1, rx_antennas, 0 })
        .run(streams(1, batches * d_step).data(), batches * d_step, d_samples.data());
    if (!exhaustive)
        return;
    in_range("the size of a code to search exhaustively", c.size(), 2, 1 << 22);
    d_table.emplace(c);
}

void detection_load::run()
{
    const const_rows u = d_correlator.next(d_samples.data(), d_offset, batch_size);
    if (d_table)
        d_table->nearest(u, batch_size, d_indices.data());
    else
        d_detector.decide(u, batch_size, d_indices.data());
    d_offset = (d_offset + d_step) % (batches * d_step);
}

double detection_rate(const constellation::sptr& constellation,
                      int rx_antennas,
                      bool exhaustive,
                      double seconds)
{
    in_range("seconds", seconds, 1e-6, 60.0);
    detection_load load(*code_of(constellation), rx_antennas, exhaustive);
    const double start = thread_seconds();
    for (int64_t done = 0;;) {
        for (const int64_t goal = done + 1 + done / 4; done < goal;
             ++done) // the clock is slow
            load.run();
        if (const double spent = thread_seconds() - start; spent >= seconds)
            return static_cast<double>(done * batch_size) / spent;
    }
}

} // namespace gr::gpsk
