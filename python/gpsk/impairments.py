# SPDX-License-Identifier: GPL-3.0-or-later
"""A radio channel as a flowgraph: paths that fade, then the receiver's own faults."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from gnuradio import analog, blocks, filter, gr
from numpy.typing import NDArray

from . import gpsk_python as gpsk

Port = tuple[gr.basic_block, int]

# Interpolation uses a Kaiser-windowed sinc. mmse_resampler_cc's 8 taps are designed for
# a band of +-0.25 of the sample rate, which pulses of 2 samples per symbol exceed.
HALF_SPAN = 16  # samples
KAISER_BETA = 8.0  # about 80 dB
ARMS = 64
# More input than the filters hold back, the resampler's multiple of ARMS included.
FLUSH_SAMPLES = 8 * ARMS


@dataclass(frozen=True)
class Echo:
    """A further path, relative to the first."""

    delay: float  # samples
    gain_db: float


@dataclass(frozen=True)
class Impairments:
    """Times are in samples, frequencies over the sample rate, and powers linear."""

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

    def output_length(self, input_length: int) -> int:
        """The samples that hold all of the input, by its longest path."""
        delay = self.delay + max((echo.delay for echo in self.echoes), default=0)
        tail = HALF_SPAN if delay or self.clock_ppm else 0
        return math.ceil((input_length + delay + tail) * (1 + self.clock_ppm * 1e-6))

    def padding(self) -> int:
        """The zeros that must follow the input for output_length samples to come out."""
        return self.output_length(0) * 2 + FLUSH_SAMPLES


def connect_channel(
    graph: gr.top_block, inputs: Sequence[Port], channel: Impairments
) -> list[Port]:
    """Add the channel after one port for each transmit antenna; return its outputs."""
    paths = [Echo(0, 0), *channel.echoes]
    total_power = sum(10 ** (path.gain_db / 10) for path in paths)
    noise_seed, *seeds = np.random.SeedSequence(channel.seed).generate_state(
        1 + len(paths), np.uint64
    )
    arrivals = []
    for path, seed in zip(paths, seeds):
        gain = math.sqrt(10 ** (path.gain_db / 10) / total_power)
        delay = channel.delay + path.delay
        ports = [_delayed(graph, port, delay, gain) for port in inputs]
        arrivals.append(_faded(graph, ports, channel, int(seed)))

    additions = _interference(graph, channel, int(noise_seed))
    outputs = []
    for antenna in range(channel.rx_antennas):
        port = _sum(graph, [ports[antenna] for ports in arrivals])
        if channel.clock_ppm:
            port = _resampled(graph, port, 1 + channel.clock_ppm * 1e-6)
        if channel.carrier_offset:
            carrier = _oscillator(channel.carrier_offset, 1.0)
            port = _joined(graph, [port, carrier], blocks.multiply_cc())
        outputs.append(_sum(graph, [port, *(ports[antenna] for ports in additions)]))
    return outputs


def _faded(
    graph: gr.top_block, inputs: Sequence[Port], channel: Impairments, seed: int
) -> list[Port]:
    fader = gpsk.fading_channel(
        len(inputs),
        channel.rx_antennas,
        math.inf,
        coherence=channel.coherence,
        doppler=channel.doppler,
        k_factor=channel.k_factor,
        seed=seed,
    )
    _joined(graph, inputs, fader)
    return [(fader, antenna) for antenna in range(channel.rx_antennas)]


def _interference(
    graph: gr.top_block, channel: Impairments, seed: int
) -> list[list[Port]]:
    """For each of noise, DC and the tone that is present, a port for each antenna."""
    antennas = range(channel.rx_antennas)
    additions = []
    if channel.noise_power:
        # Fed silence, this gives independent seeded noise, faster than noise_source.
        snr_db = -10 * math.log10(channel.noise_power)
        noise = gpsk.fading_channel(1, channel.rx_antennas, snr_db, seed=seed)
        graph.connect(blocks.null_source(gr.sizeof_gr_complex), noise)
        additions.append([(noise, antenna) for antenna in antennas])
    phases = np.random.default_rng(seed).uniform(-np.pi, np.pi, (2, len(antennas)))
    lines = [(0.0, channel.dc_power), (channel.tone_frequency, channel.tone_power)]
    for (frequency, power), row in zip(lines, phases):
        if power:
            additions.append([_oscillator(frequency, power, phase) for phase in row])
    return additions


def _oscillator(frequency: float, power: float, phase: float = 0.0) -> Port:
    wave = analog.GR_COS_WAVE
    return analog.sig_source_c(1.0, wave, frequency, math.sqrt(power), 0, phase), 0


def _delayed(graph: gr.top_block, port: Port, delay: float, gain: float) -> Port:
    whole, fraction = divmod(delay, 1)
    if whole:
        port = _joined(graph, [port], blocks.delay(gr.sizeof_gr_complex, int(whole)))
    if fraction:
        taps = gain * _pulse(np.arange(-HALF_SPAN, HALF_SPAN + 1) - fraction)
        return _filtered(graph, port, filter.fir_filter_ccf(1, taps.tolist()))
    return port if gain == 1 else _joined(graph, [port], blocks.multiply_const_cc(gain))


def _resampled(graph: gr.top_block, port: Port, rate: float) -> Port:
    times = np.arange(-HALF_SPAN * ARMS, HALF_SPAN * ARMS + 1) / ARMS
    taps = _pulse(times + HALF_SPAN * (1 - 1 / rate))  # a latency of HALF_SPAN outputs
    return _filtered(graph, port, filter.pfb_arb_resampler_ccf(rate, taps.tolist(), ARMS))


def _pulse(times: NDArray[np.float64]) -> NDArray[np.float64]:
    taper = np.sqrt(np.clip(1 - (times / HALF_SPAN) ** 2, 0, None))
    return np.asarray(np.sinc(times) * np.i0(KAISER_BETA * taper) / np.i0(KAISER_BETA))


def _filtered(graph: gr.top_block, port: Port, block: gr.basic_block) -> Port:
    """Pass through a filter made of _pulse, and take out its latency."""
    skip = blocks.skiphead(gr.sizeof_gr_complex, HALF_SPAN)
    return _joined(graph, [_joined(graph, [port], block)], skip)


def _sum(graph: gr.top_block, ports: Sequence[Port]) -> Port:
    return ports[0] if len(ports) == 1 else _joined(graph, ports, blocks.add_cc())


def _joined(graph: gr.top_block, ports: Sequence[Port], block: gr.basic_block) -> Port:
    for index, port in enumerate(ports):
        graph.connect(port, (block, index))
    return block, 0
