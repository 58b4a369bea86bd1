// SPDX-License-Identifier: GPL-3.0-or-later
// Each kernel on each instruction set. Read a rate beside its baseline in the same run:
// "detect" beside "exhaustive", and any target beside "scalar".

#include "channel/fader.h"

#include "sim/detection_load.h"
#include "spacetime/encode/stream_encoder.h"
#include <gnuradio/gpsk/constellation.h>
#include <gnuradio/gpsk/simd.h>

#include <benchmark/benchmark.h>

#include <cstdint>
#include <random>
#include <string>
#include <vector>

namespace gr::gpsk {
namespace {

constexpr int blocks = 8 * batch_size;
constexpr int rx_antennas = 2;

template <typename Job>
void measure(benchmark::State& state, int items, Job job)
{
    while (state.KeepRunning()) {
        job();
        benchmark::ClobberMemory();
    }
    state.SetItemsProcessed(state.iterations() * items);
}

template <bool exhaustive>
void detect(benchmark::State& state, const std::string& spec)
{
    detection_load load(
        *constellation::make(spec)->definition(), rx_antennas, exhaustive);
    measure(state, batch_size, [&] { load.run(); });
}

void encode(benchmark::State& state, const std::string& spec)
{
    const auto c = constellation::make(spec)->definition();
    std::mt19937 random(0);
    std::vector<int32_t> indices(blocks);
    for (int32_t& index : indices)
        index = static_cast<int32_t>(random() % c->size());
    stream_encoder encoder(c, 0);
    streams out(c->block_length(), blocks * c->block_length());
    measure(state, blocks, [&] {
        encoder.differential(indices.data(), blocks, out.data(), 0);
    });
}

void fade(benchmark::State& state, const std::string& doppler)
{
    fader channel({ 2, rx_antennas, 10, 0, std::stod(doppler) });
    const streams in(2, blocks);
    streams out(rx_antennas, blocks);
    measure(state, blocks, [&] { channel.run(in.data(), blocks, out.data()); });
}

using kernel = void (*)(benchmark::State&, const std::string&);

void add(const std::string& name, kernel run, const std::vector<std::string>& cases)
{
    for (const std::string& argument : cases)
        for (const std::string& target : simd_targets())
            benchmark::RegisterBenchmark((name + "/" + argument + "/" + target).c_str(),
                                         [=](benchmark::State& state) {
                                             set_simd_target(target);
                                             run(state, argument);
                                         });
}

} // namespace
} // namespace gr::gpsk

int main(int argc, char** argv)
{
    using namespace gr::gpsk;
    add("detect",
        detect<false>,
        { "o:8", "v2:64", "v3:10", "v3:10@4", "dense:12", "v4:4", "v2:8+v2:8" });
    add("exhaustive", detect<true>, { "v3:10", "v4:4" });
    add("encode", encode, { "v3:10", "v3:10@4", "v4:4" });
    add("fade", fade, { "0.001", "0.01" });
    benchmark::Initialize(&argc, argv);
    benchmark::RunSpecifiedBenchmarks();
}
