// SPDX-License-Identifier: GPL-3.0-or-later

// Sends every codeword of a code through a fading channel, and prints what was decoded.

#include <gnuradio/blocks/vector_sink.h>
#include <gnuradio/blocks/vector_source.h>
#include <gnuradio/gpsk/decoder.h>
#include <gnuradio/gpsk/encoder.h>
#include <gnuradio/gpsk/fading_channel.h>
#include <gnuradio/top_block.h>

#include <iostream>
#include <numeric>
#include <vector>

int main()
{
    constexpr int antennas = 2;
    constexpr double snr_db = 60;
    const auto code = gr::gpsk::constellation::make("o:8");
    std::vector<int> indices(code->size());
    std::iota(indices.begin(), indices.end(), 0);

    const auto source = gr::blocks::vector_source_i::make(indices);
    const auto encoder = gr::gpsk::encoder::make(code);
    const auto channel = gr::gpsk::fading_channel::make(antennas, antennas, snr_db);
    const auto decoder = gr::gpsk::decoder::make(code, antennas);
    const auto sink = gr::blocks::vector_sink_i::make();

    const auto graph = gr::make_top_block("round_trip");
    graph->connect(source, 0, encoder, 0);
    for (int port = 0; port < antennas; ++port) {
        graph->connect(encoder, port, channel, port);
        graph->connect(channel, port, decoder, port);
    }
    graph->connect(decoder, 0, sink, 0);
    graph->run();

    for (const int index : sink->data()) {
        std::cout << index << '\n';
    }
}
