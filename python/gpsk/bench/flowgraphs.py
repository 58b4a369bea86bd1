# SPDX-License-Identifier: GPL-3.0-or-later
"""Blocks timed in flowgraphs: a repeating source, head, the block and null sinks."""

import math
import time
from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

import numpy as np
from gnuradio import analog, blocks, channels, digital, gr
from numpy.typing import NDArray

from .. import gpsk_python as gpsk
from ..flowgraph import run_flowgraph
from ..transfer.sender import post_end, post_packet

BUFFER_ITEMS = 65536
SPS = 4
CARRIER_OFFSET = 0.03 / SPS  # over the sample rate: about half an OFDM subcarrier
DOPPLER = 1e-3  # over the sample rate
LTE_RATE = 7.68e6  # of a 5 MHz carrier
EVA_DOPPLER_HZ = 70  # TS 36.101's EVA70

Samples = NDArray[np.complex64]


class Bench:
    """A flowgraph under construction, whose inputs each give `items` items."""

    def __init__(self, items: int) -> None:
        self.graph = gr.top_block()
        self.items = items

    def wire(self, *points: Any) -> None:
        for point in points[:-1]:
            block = point[0] if isinstance(point, tuple) else point
            block.set_min_output_buffer(BUFFER_ITEMS)
        self.graph.connect(*points)

    def source(self, data: NDArray[Any]) -> Any:
        """The head block of a repeating source of complex samples or int32 indices."""
        make = blocks.vector_source_c if np.iscomplexobj(data) else blocks.vector_source_i
        head = blocks.head(data.itemsize, self.items)
        self.wire(make(data.tolist(), True), head)
        return head

    def feed(self, block: Any, streams: Sequence[NDArray[Any]] | NDArray[Any]) -> None:
        for port, data in enumerate(streams):
            self.wire(self.source(data), (block, port))

    def drain(self, block: Any, ports: int, item_size: int) -> None:
        for port in range(ports):
            self.wire((block, port), blocks.null_sink(item_size))


def items_per_second(
    build: Callable[[Bench], object],
    items: int,
    clock: Callable[[], float] = time.process_time,
) -> float:
    """Input items for each second: by default of CPU time, of all the threads."""
    bench = Bench(items)
    build(bench)
    start = clock()
    run_flowgraph(bench.graph)
    return items / (clock() - start)


def noise(antennas: int, length: int = BUFFER_ITEMS) -> Samples:
    parts = np.random.default_rng(0).standard_normal((antennas, 2 * length), np.float32)
    return parts.view(np.complex64) * np.float32(0.5**0.5)


def dpsk_decoder(bench: Bench) -> None:
    phasor = digital.diff_phasor_cc()
    slicer = digital.constellation_decoder_cb(digital.constellation_8psk().base())
    bench.wire(bench.source(noise(1)[0]), phasor, slicer, blocks.null_sink(1))


def decoder(spec: str, bench: Bench) -> None:
    block = gpsk.decoder(gpsk.constellation(spec))
    bench.feed(block, noise(1))
    bench.drain(block, 1, gr.sizeof_int)


def soft_decoder(spec: str, bench: Bench) -> None:
    block = gpsk.soft_decoder(gpsk.constellation(spec))
    bench.feed(block, noise(1))
    bench.drain(block, 1, gr.sizeof_float)


def stock_soft_decoder(bench: Bench) -> None:
    block = digital.constellation_soft_decoder_cf(_qam_with_table().base())
    bench.feed(block, noise(1))
    bench.drain(block, 1, gr.sizeof_float)


@cache
def _qam_with_table() -> Any:
    """64-QAM, with a table of the precision that Companion gives it."""
    qam = digital.qam_constellation(64, differential=False, mod_code="gray")
    qam.gen_soft_dec_lut(8)
    return qam


def encoder(spec: str, bench: Bench) -> None:
    code = gpsk.constellation(spec)
    block = gpsk.encoder(code)
    indices = np.random.default_rng(0).integers(code.size(), size=BUFFER_ITEMS)
    bench.feed(block, [indices.astype(np.int32)])
    bench.drain(block, code.block_length(), gr.sizeof_gr_complex)


def stock_fading(bench: Bench) -> None:
    _stock_links(bench, lambda seed: channels.fading_model(8, DOPPLER, False, 0, seed))


def stock_eva(bench: Bench) -> None:
    seconds, powers_db, _ = np.transpose(gpsk.delay_profile("eva"))
    delays, powers = seconds * LTE_RATE, 10 ** (powers_db / 10)
    magnitudes = np.sqrt(powers / powers.sum())
    taps = int(delays[-1]) + 2  # the fewest that hold the last path, and so the fastest
    doppler = EVA_DOPPLER_HZ / LTE_RATE
    _stock_links(
        bench,
        lambda seed: channels.selective_fading_model(
            8, doppler, False, 0, seed, delays.tolist(), magnitudes.tolist(), taps
        ),
    )


def _stock_links(bench: Bench, fader: Callable[[int], gr.basic_block]) -> None:
    """2x2 antennas with noise, from a block for each link that takes a seed."""
    inputs = [bench.source(data) for data in noise(2)]
    for rx in range(2):
        adder = blocks.add_cc()
        for tx, source in enumerate(inputs):
            bench.wire(source, fader(2 * rx + tx), (adder, tx))
        bench.wire(analog.noise_source_c(analog.GR_GAUSSIAN, 0.1, rx + 1), (adder, 2))
        bench.drain(adder, 1, gr.sizeof_gr_complex)


def fading_channel(bench: Bench) -> None:
    block = gpsk.fading_channel(2, 2, 20, doppler=DOPPLER)
    bench.feed(block, noise(2))
    bench.drain(block, 2, gr.sizeof_gr_complex)


def eva_channel(bench: Bench) -> None:
    block = gpsk.mimo_channel(2, 2, 20, LTE_RATE, "eva", doppler_hz=EVA_DOPPLER_HZ)
    bench.feed(block, noise(2))
    bench.drain(block, 2, gr.sizeof_gr_complex)


def generic_demod(bench: Bench) -> None:
    demod = digital.generic_demod(
        digital.constellation_qpsk().base(), samples_per_symbol=SPS
    )
    bench.wire(bench.source(noise(1)[0]), demod, blocks.null_sink(1))


def stock_ofdm_rx(samples: Samples, bench: Bench, sink: Any = None) -> None:
    """One antenna. Only the bytes of packets whose CRC is right reach the sink."""
    modem = digital.ofdm_rx(bps_payload=2)
    bench.wire(bench.source(samples[0]), modem, sink or blocks.null_sink(1))


def stock_ofdm_packets(count: int = 16, size: int = 250, snr_db: float = 30) -> Samples:
    """Back-to-back QPSK on 52 of 64 subcarriers. With no FEC, some fail at 20 dB."""
    source = blocks.vector_source_b(list(b"".join(payloads(count, size))))
    tagger = blocks.stream_to_tagged_stream(1, 1, size, "packet_length")
    graph, sink = gr.top_block(), blocks.vector_sink_c()
    graph.connect(source, tagger, digital.ofdm_tx(bps_payload=2), sink)
    run_flowgraph(graph)
    sent = np.array([sink.data()])
    return _heard(sent, np.mean(abs(sent) ** 2) * 64 / 52, snr_db)


def packet_rx(
    samples: Samples,
    bench: Bench,
    spec: str = "v2:8",
    waveform: str = "single-carrier",
    workers: int = 0,
) -> None:
    code = gpsk.constellation(spec)
    modem = gpsk.packet_rx(code, 2, sps=SPS, waveform=waveform, workers=workers)
    bench.feed(modem, samples)


def ofdm_tx(spec: str, fec: str, size: int, bench: Bench) -> None:
    modem = gpsk.packet_tx(gpsk.constellation(spec), 2, fec=fec, waveform="ofdm")
    for payload in payloads(math.ceil(bench.items / modem.burst_length(size)), size):
        post_packet(modem, payload)
    post_end(modem)
    bench.drain(modem, 2, gr.sizeof_gr_complex)


def payloads(count: int, size: int) -> list[bytes]:
    rows = np.random.default_rng(0).integers(256, size=(count, size))
    return [row.tobytes() for row in rows.astype(np.uint8)]


def packets(
    count: int = 16,
    size: int = 256,
    snr_db: float = 20,
    spec: str = "v2:8",
    fec: str = "cc",
    waveform: str = "single-carrier",
) -> Samples:
    """Back-to-back packets at two antennas."""
    modem = gpsk.packet_tx(gpsk.constellation(spec), sps=SPS, fec=fec, waveform=waveform)
    for payload in payloads(count, size):
        post_packet(modem, payload)
    post_end(modem)
    antennas = range(modem.output_signature().max_streams())
    graph, sinks = gr.top_block(), [blocks.vector_sink_c() for _ in antennas]
    for antenna, sink in enumerate(sinks):
        graph.connect((modem, antenna), sink)
    run_flowgraph(graph)
    gains = np.power.outer([1j, -1j], antennas)
    clean = gains @ np.array([sink.data() for sink in sinks])
    return _heard(clean, modem.symbol_energy(), snr_db)


def _heard(clean: NDArray[Any], symbol_energy: float, snr_db: float) -> Samples:
    carrier = np.exp(2j * np.pi * CARRIER_OFFSET * np.arange(clean.shape[1]))
    level = np.sqrt(symbol_energy * 10 ** (-snr_db / 10))
    return np.asarray(clean * carrier + level * noise(*clean.shape), np.complex64)
