# SPDX-License-Identifier: GPL-3.0-or-later
"""mimo_channel in a flowgraph: without its latency, and with a delay, DC and a tone."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np
from gnuradio import analog, blocks, gr

from . import gpsk_python as gpsk
from ._taps import taps_array
from .flowgraph import widen_buffers

Port = tuple[gr.basic_block, int]

HALF_SPAN = 16  # samples to each side of mimo_channel's interpolating filter
KAISER_BETA, ARMS = 8.0, 64  # these have no effect, and stay because they were released
FLUSH_SAMPLES = 512  # more input than the filters hold back
_BUFFER_SAMPLES = 1 << 16  # after each small block, whose thread would wake too often


@dataclass(frozen=True)
class Echo:
    """A further path, relative to the first."""

    delay: float  # samples
    gain_db: float


@dataclass(frozen=True)
class Impairments:
    """Times are in samples, frequencies over the sample rate, and powers linear.

    The fields from sample_rate on are mimo_channel's, in seconds and hertz. Give at most
    one of echoes, profile and taps.
    """

    rx_antennas: int
    noise_power: float = 0.0
    k_factor: float = 0.0
    doppler: float = 0.0
    coherence: int = 0
    carrier_offset: float = 0.0
    clock_ppm: float = 0.0  # positive: the receiver samples faster
    delay: float = 0.0
    echoes: Sequence[Echo] = ()
    dc_power: float = 0.0
    tone_power: float = 0.0
    tone_frequency: float = 0.0
    seed: int = 0
    sample_rate: float = 1.0
    profile: str = "flat"
    delay_spread: float = 0.0
    tx_correlation: float = 0.0
    rx_correlation: float = 0.0
    phase_noise_hz: float = 0.0
    taps: str | Path | None = None  # a .npy file

    def block(self, tx_antennas: int) -> gpsk.mimo_channel:
        """All but the delay, DC and the tone. Raises ValueError for a bad setting."""
        rate, first = self.sample_rate, _earliest(self.echoes)
        paths = [Echo(0, 0), *self.echoes] if self.echoes else []
        # An echo's delay is in the sender's samples, and the block's in the receiver's.
        period = _clock_ratio(self) / rate
        return gpsk.mimo_channel(
            tx_antennas,
            self.rx_antennas,
            snr_db=0 if self.noise_power else math.inf,
            symbol_energy=self.noise_power or 1,
            sample_rate=rate,
            profile=self.profile,
            delay_spread=self.delay_spread,
            paths=[((path.delay - first) * period, path.gain_db) for path in paths],
            taps=self.taps,
            k_factor=self.k_factor,
            doppler_hz=self.doppler * rate,
            coherence_time=self.coherence / rate,
            tx_correlation=self.tx_correlation,
            rx_correlation=self.rx_correlation,
            carrier_offset_hz=math.remainder(self.carrier_offset, 1) * rate,
            clock_ppm=self.clock_ppm,
            phase_noise_hz=self.phase_noise_hz,
            # Derived as in the first release, whose seeds keep their first path's gains.
            seed=int(np.random.SeedSequence(self.seed).generate_state(2, np.uint64)[1]),
        )

    def output_length(self, input_length: int) -> int:
        """The samples that hold all of the input, by its longest path."""
        delay = self.delay + max((echo.delay for echo in self.echoes), default=0)
        tail = HALF_SPAN if delay or self.clock_ppm else 0
        return math.ceil((input_length + delay + tail) * _clock_ratio(self)) + self._tail

    def padding(self) -> int:
        """The zeros that must follow the input for output_length samples to come out."""
        return self.output_length(0) * 2 + FLUSH_SAMPLES

    @cached_property
    def _tail(self) -> int:
        """The samples by which the profile or the taps lengthen a signal."""
        if self.taps is not None:
            return int(taps_array(self.taps).shape[2]) - 1
        if self.profile == "flat":
            return 0
        paths = gpsk.delay_profile(self.profile, self.delay_spread)
        longest = max(delay for delay, *_ in paths) * self.sample_rate
        return int(math.ceil(longest)) + HALF_SPAN


def connect_channel(
    graph: gr.top_block, inputs: Sequence[Port], channel: Impairments
) -> list[Port]:
    """Add the channel after one port for each transmit antenna; return its outputs."""
    block = channel.block(len(inputs))
    widen_buffers(block, channel.rx_antennas)
    delay = channel.delay + _earliest(channel.echoes)
    latency = block.delay()
    if delay % 1:
        # Interpolation needs a delay of HALF_SPAN, which is taken out with the latency.
        skipped = math.ceil(HALF_SPAN * _clock_ratio(channel))
        delay, latency = delay + skipped / _clock_ratio(channel), latency + skipped
    for antenna, port in enumerate(inputs):
        graph.connect(_delayed(graph, port, delay), (block, antenna))

    outputs = []
    for antenna, lines in enumerate(_interference(channel)):
        port = block, antenna
        if latency:
            port = _joined(graph, [port], blocks.skiphead(gr.sizeof_gr_complex, latency))
        outputs.append(_joined(graph, [port, *lines], blocks.add_cc()) if lines else port)
    return outputs


def _clock_ratio(channel: Impairments) -> float:
    return 1 + channel.clock_ppm * 1e-6


def _earliest(echoes: Sequence[Echo]) -> float:
    """An echo may come before the first path, but mimo_channel's delays start at 0."""
    return min([0, *(echo.delay for echo in echoes)])


def _interference(channel: Impairments) -> list[list[Port]]:
    """For each antenna, a port for each of DC and the tone that is present."""
    lines = [(0.0, channel.dc_power), (channel.tone_frequency, channel.tone_power)]
    random = np.random.default_rng(channel.seed)
    return [
        [
            _oscillator(frequency, power, random.uniform(-np.pi, np.pi))
            for frequency, power in lines
            if power
        ]
        for _ in range(channel.rx_antennas)
    ]


def _oscillator(frequency: float, power: float, phase: float) -> Port:
    wave = analog.GR_COS_WAVE
    return analog.sig_source_c(1.0, wave, frequency, math.sqrt(power), 0, phase), 0


def _delayed(graph: gr.top_block, port: Port, delay: float) -> Port:
    """A delay that is not whole must be at least HALF_SPAN, and turns the phase."""
    whole, fraction = divmod(delay, 1)
    if fraction:
        path = gpsk.mimo_channel(1, 1, math.inf, 1.0, paths=[(fraction, 0, True)])
        port, whole = _joined(graph, [port], path), whole - path.delay()
    if whole:
        port = _joined(graph, [port], blocks.delay(gr.sizeof_gr_complex, int(whole)))
    return port


def _joined(graph: gr.top_block, ports: Sequence[Port], block: gr.basic_block) -> Port:
    for index, port in enumerate(ports):
        graph.connect(port, (block, index))
    block.set_min_output_buffer(0, _BUFFER_SAMPLES)
    return block, 0
