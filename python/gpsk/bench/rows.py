# SPDX-License-Identifier: GPL-3.0-or-later
"""Each claim about speed, with its baseline and its goal."""

import os
import statistics
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache, partial

import numpy as np

from .. import gpsk_python as gpsk
from . import flowgraphs as graphs
from .commands import Transfer

# It takes a share of its full length of work, and returns a rate.
Measure = Callable[[float], float]
Build = Callable[[graphs.Bench], object]

THRESHOLD_DB = 8.8  # where gray:8 with cc3/4 loses a tenth of its packets
# The OFDM modes that are timed 1 dB above their thresholds: each SNR, and its goal.
NEAR_THRESHOLD = [
    ("gray:8", "cc3/4", 9.8, 2.2),
    ("gray:12", "cc5/6", 18.0, 1.3),
    ("gray:16", "cc3/4", 22.1, 0.85),
    ("shell:15", "cc2/3", 15.5, 0.8),
]


@dataclass(frozen=True)
class Row:
    name: str
    ours: Measure
    baseline_name: str
    baseline: Measure
    goal: float  # the least ratio
    cores: int = 1


@dataclass(frozen=True)
class Result:
    """Medians over the runs. Rates are for each second."""

    row: Row
    rate: float
    baseline_rate: float
    ratio: float


def measure(row: Row, runs: int, share: float) -> Result:
    """Runs alternate with the baseline's, so that both meet the same machine."""
    with pinned(row.cores):
        pairs = [(row.ours(share), row.baseline(share)) for _ in range(runs)]
    rate, baseline_rate = (statistics.median(p[side] for p in pairs) for side in (0, 1))
    return Result(row, rate, baseline_rate, statistics.median(a / b for a, b in pairs))


def can_pin() -> bool:
    """Only Linux lets a program choose its cores."""
    return hasattr(os, "sched_setaffinity")


@contextmanager
def pinned(cores: int) -> Iterator[None]:
    """Threads started within the block keep to that many cores, if can_pin()."""
    if not can_pin():
        yield
        return
    allowed = os.sched_getaffinity(0)
    os.sched_setaffinity(0, sorted(allowed)[-cores:])
    try:
        yield
    finally:
        os.sched_setaffinity(0, allowed)


def _graph(
    items: float,
    build: Build,
    outputs: int = 1,
    clock: Callable[[], float] = time.process_time,
) -> Measure:
    """The rate counts so many outputs for each input item."""
    rate = partial(graphs.items_per_second, build, clock=clock)
    return lambda share: outputs * rate(int(items * share))


def _kernel(spec: str, exhaustive: bool) -> Measure:
    code = gpsk.constellation(spec)
    return lambda share: float(gpsk.detection_rate(code, 2, exhaustive, 0.2 * share))


def _simulator(jobs: int, clock: Callable[[], float], share: float) -> float:
    simulator = gpsk.simulator(gpsk.constellation("v2:64"), 2)
    trials = int(2e7 * share) * jobs
    start = clock()
    simulator.run(32, 0, trials, jobs)  # a BLER of 1%
    return trials / (clock() - start)


def _numpy_trials(share: float) -> float:
    random, trials = np.random.default_rng(0), 4096
    normals = np.empty(24 * trials, np.float32)
    rounds = int(500 * share) + 1
    start = time.process_time()
    for _ in range(rounds):
        random.standard_normal(dtype=np.float32, out=normals)
    return rounds * trials / (time.process_time() - start)


def all_rows() -> list[Row]:
    dpsk = "8-DPSK decoder", _graph(6e7, graphs.dpsk_decoder)
    demod = "generic_demod", _graph(2e6, graphs.generic_demod)
    encoder = _graph(4e7, partial(graphs.encoder, "v3:10"), outputs=2)
    soft = _graph(2e7, partial(graphs.soft_decoder, "gray:12"), outputs=6)
    stock_soft = "64-QAM by table", _graph(8e6, graphs.stock_soft_decoder, outputs=6)
    packets = cache(graphs.packets)
    searching = _graph(1.6e7, lambda bench: graphs.packet_rx(graphs.noise(2), bench))
    receiving = _graph(1e7, lambda bench: graphs.packet_rx(packets(), bench))
    fading = _graph(3e7, graphs.fading_channel)
    stock_fading = "stock blocks", _graph(6e5, graphs.stock_fading)
    eva = _graph(8e6, graphs.eva_channel)
    stock_eva = "stock blocks", _graph(5e4, graphs.stock_eva)
    ofdm_packets = cache(partial(graphs.packets, 16, 1000, 20, "gray:8", "cc3/4", "ofdm"))
    ofdm_rx = partial(graphs.packet_rx, spec="gray:8", waveform="ofdm")
    ofdm_receiving = _graph(8e6, lambda bench: ofdm_rx(ofdm_packets(), bench))
    ofdm_searching = _graph(1.6e7, lambda bench: ofdm_rx(graphs.noise(2), bench))
    ofdm_sending = _graph(1.6e7, partial(graphs.ofdm_tx, "gray:8", "cc3/4", 1000))
    stock_packets = cache(graphs.stock_ofdm_packets)
    stock_rx = _graph(1e6, lambda bench: graphs.stock_ofdm_rx(stock_packets(), bench))
    stock_search = _graph(2e6, lambda bench: graphs.stock_ofdm_rx(graphs.noise(1), bench))
    one_job = partial(_simulator, 1, time.process_time)
    one_job_by_clock = partial(_simulator, 1, time.perf_counter)
    two_jobs = partial(_simulator, 2, time.perf_counter)

    def decoder(spec: str, goal: float) -> Row:
        ours = _graph(1.2e8, partial(graphs.decoder, spec))
        return Row(f"decoder {spec}", ours, *dpsk, goal)

    def kernel(spec: str, goal: float) -> Row:
        ours, baseline = _kernel(spec, False), _kernel(spec, True)
        return Row(f"kernel {spec}", ours, "exhaustive search", baseline, goal)

    def gray_packets(name: str, snr_db: float, items: float, goal: float) -> Row:
        # Enough packets for the share that fails, and the rounds, to be the usual.
        samples = cache(partial(graphs.packets, 128, 256, snr_db, "gray:8", "cc3/4"))
        ours = _graph(items, lambda bench: graphs.packet_rx(samples(), bench, "gray:8"))
        return Row(f"gray:8 rx {name}", ours, *demod, goal)

    def near_threshold(spec: str, fec: str, snr_db: float, workers: int = 0) -> Build:
        def build(bench: graphs.Bench) -> None:
            samples = packets(64, 1500, snr_db, spec, fec, "ofdm")
            ofdm_rx(samples, bench, spec=spec, workers=workers)

        return build

    def iterating(spec: str, fec: str, snr_db: float, goal: float) -> Row:
        ours = _graph(3e6, near_threshold(spec, fec, snr_db))
        return Row(f"OFDM {spec} {snr_db:g} dB", ours, *demod, goal)

    def by_clock(workers: int) -> Measure:
        build = near_threshold(*NEAR_THRESHOLD[1][:3], workers)
        return _graph(12e6, build, clock=time.perf_counter)

    transfer = cache(lambda share: Transfer(int(360 * share) + 1))

    def command(name: str, ours: Callable[[Transfer], float], goal: float) -> Row:
        block = "packet_rx", lambda share: transfer(share).packet_rx()
        return Row(f"gpsk {name}", lambda share: ours(transfer(share)), *block, goal)

    return [
        decoder("o:8", 1.3),
        decoder("v3:10", 1.3),
        Row("encoder v3:10", encoder, *dpsk, 1.4),
        Row("soft decoder gray:12", soft, *stock_soft, 3),
        kernel("v3:10", 80),
        kernel("v4:4", 40),
        Row("fading channel", fading, *stock_fading, 30),
        Row("mimo channel EVA", eva, *stock_eva, 20),
        Row("packet_rx searching", searching, *demod, 10),
        Row("packet_rx decoding", receiving, *demod, 6),
        gray_packets("20 dB", 20, 1e7, 4),
        gray_packets("threshold", THRESHOLD_DB, 2.1e6, 1),
        Row("OFDM rx decoding", ofdm_receiving, "ofdm_rx", stock_rx, 12),
        *(iterating(*mode) for mode in NEAR_THRESHOLD),
        Row("OFDM 2 workers", by_clock(2), "no worker", by_clock(0), 1.7, cores=2),
        Row("OFDM rx searching", ofdm_searching, "ofdm_rx in noise", stock_search, 8),
        Row("OFDM tx", ofdm_sending, "ofdm_rx", stock_rx, 30),
        command("rx file", Transfer.rx_from_file, 0.85),
        command("rx pipe", Transfer.rx_from_pipe, 0.85),
        command("tx", Transfer.tx, 1),
        command("channel", Transfer.channel, 1),
        Row("sim 1 job", one_job, "NumPy's normals", _numpy_trials, 8),
        Row("sim 2 jobs", two_jobs, "1 job", one_job_by_clock, 1.8, cores=2),
    ]
