// SPDX-License-Identifier: GPL-3.0-or-later
// Each kernel on each instruction set. Read a rate beside its baseline in the same run:
// "detect" beside "exhaustive", and any target beside "scalar".

#include "channel/fader.h"
#include "coding/correlator.h"
#include "coding/detector.h"
#include "coding/stream_encoder.h"
#include "coding/table_search.h"
#include "support/streams.h"
#include <gnuradio/gpsk/constellation.h>
#include <gnuradio/gpsk/simd.h>

#include <benchmark/benchmark.h>

#include <random>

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

template <typename Decide>
void measure_decisions(benchmark::State& state, const code& c, Decide decide)
{
    const int length = blocks * c.block_length();
    streams in(rx_antennas, length);
    fader({ 1, rx_antennas, 0 }).run(streams(1, length).data(), length, in.data());
    differential_correlator correlator(c.shape, rx_antennas);
    int32_t indices[batch_size];
    measure(state, blocks, [&] {
        for (int at = 0; at < length; at += batch_size * c.block_length())
            decide(correlator.next(in.data(), at, batch_size), batch_size, indices);
    });
}

void detect(benchmark::State& state, const std::string& spec)
{
    const code c = *constellation::make(spec)->definition();
    detector fast(c);
    measure_decisions(state, c, [&](auto... args) { fast.decide(args...); });
}

void exhaustive(benchmark::State& state, const std::string& spec)
{
    const code c = *constellation::make(spec)->definition();
    const table_search table(c);
    measure_decisions(state, c, [&](auto... args) { table.nearest(args...); });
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
    add("detect", detect, { "o:8", "v2:64", "v3:10", "v3:10@4", "v4:4", "v2:8+v2:8" });
    add("exhaustive", exhaustive, { "v3:10", "v4:4" });
    add("encode", encode, { "v3:10", "v3:10@4", "v4:4" });
    add("fade", fade, { "0.001", "0.01" });
    benchmark::Initialize(&argc, argv);
    benchmark::RunSpecifiedBenchmarks();
}
