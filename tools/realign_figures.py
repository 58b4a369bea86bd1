#!/usr/bin/python3
# SPDX-License-Identifier: GPL-3.0-or-later
"""Measures how soon the decoder's realign locks, and how often it moves for nothing.

The channel is 2x2 Rayleigh fading with a Doppler shift of 0.001 of the sample rate. Each
trial delays the stream by a random odd number of samples. It has locked from where the
output stays that of a decoder that was given no delay.
"""

import numpy as np
from gnuradio import analog, blocks, gpsk, gr

TRIALS = 20
CODEWORDS = 20000
QUIET_CODEWORDS = 2_000_000


def link(graph: gr.top_block, code: gpsk.constellation, frame_len: int, snr_db: float,
         codewords: int, seed: int) -> gr.basic_block:
    """Returns the channel, whose outputs are free."""
    source = analog.random_uniform_source_i(0, code.size(), seed + 1)
    encoder = gpsk.encoder(code, 2, frame_len)
    channel = gpsk.fading_channel(2, 2, snr_db, doppler=0.001, seed=seed)
    graph.connect(source, blocks.head(gr.sizeof_int, codewords), encoder)
    for antenna in range(2):
        graph.connect((encoder, antenna), (channel, antenna))
    return channel


def codewords_to_lock(code: gpsk.constellation, frame_len: int, snr_db: float,
                      seed: int) -> float:
    graph = gr.top_block()
    channel = link(graph, code, frame_len, snr_db, CODEWORDS, seed)
    reach = max(frame_len // 2, 1) * code.block_length()
    delay = int(np.random.default_rng(seed).integers(reach)) | 1
    decoders = [gpsk.decoder(code, 2, frame_len, realign=on) for on in (False, True)]
    sinks = [blocks.vector_sink_i() for _ in decoders]
    for antenna in range(2):
        graph.connect((channel, antenna), (decoders[0], antenna))
        late = blocks.delay(gr.sizeof_gr_complex, delay)
        graph.connect((channel, antenna), late, (decoders[1], antenna))
    for decoder, sink in zip(decoders, sinks):
        graph.connect(decoder, sink)
    graph.run()
    right, found = (np.array(sink.data()) for sink in sinks)
    end = CODEWORDS - 200
    locked = min(
        np.flatnonzero(found[lag:end + lag] != right[:end]).max(initial=0)
        for lag in ((0,) if frame_len else (0, 1))  # only frames keep the count
    )
    return float(locked) if locked < end - 200 else np.inf


def false_moves(code: gpsk.constellation, frame_len: int, snr_db: float) -> int:
    graph = gr.top_block()
    channel = link(graph, code, frame_len, snr_db, QUIET_CODEWORDS, seed=0)
    decoder = gpsk.decoder(code, 2, frame_len, realign=True)
    for antenna in range(2):
        graph.connect((channel, antenna), (decoder, antenna))
    graph.connect(decoder, blocks.null_sink(gr.sizeof_int))
    graph.run()
    return int(decoder.realignments())


def main() -> None:
    print(f"codewords to lock: median of {TRIALS} (trials unlocked after {CODEWORDS})")
    for spec in "v2:8", "v2:8@4", "v4:3":
        code = gpsk.constellation(spec)
        for frame_len in 0, 50:
            print(f"{spec}, frame_len {frame_len}:", end="")
            for snr_db in -3, 0, 3, 6, 10, 20:
                counts = [
                    codewords_to_lock(code, frame_len, snr_db, seed)
                    for seed in range(TRIALS)
                ]
                median, failed = np.median(counts), counts.count(np.inf)
                print(f"  {snr_db} dB {median:.0f} ({failed})", end="")
            moves = [false_moves(code, frame_len, snr_db) for snr_db in (-100, 0)]
            print(f"; false moves in {QUIET_CODEWORDS}, noise and 0 dB: {moves}")


if __name__ == "__main__":
    main()
