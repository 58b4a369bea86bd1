# SPDX-License-Identifier: GPL-3.0-or-later
"""A radio whose transmitter reaches its own receiver through mimo_channel."""

import math
import time
from collections.abc import Sequence
from dataclasses import replace

from gnuradio import blocks, gr

from .. import gpsk_python as gpsk
from .._units import DECIBELS, HERTZ, PLAIN, RATIO, SECONDS
from ..impairments import Impairments, Port, connect_channel
from .base import Radio, RadioSettings, Watchdog

# For each numeric argument: its default, least and greatest value.
ARGUMENTS = {
    "snr": (30, -100, 200),  # mean Es/N0 in dB at each antenna, at a gain of 0 dB
    "doppler": (10, 0, 1e12),  # Hz
    "cfo": (0, -1e12, 1e12),  # Hz
    "k": (0, 0, math.inf),  # linear Rician K
    "delay_spread": (0, 0, 1),  # seconds
    "tx_correlation": (0, 0, 1),
    "rx_correlation": (0, 0, 1),
    "phase_noise": (0, 0, 1e12),  # Hz
    "seed": (0, 0, 2**53),
    "sps": (4, 2, 16),  # accepted but not needed: the modem knows its Es
}
WHOLE = ("seed", "sps")
TEXTS = ("profile", "taps")  # a name, and a .npy file
_UNITS = {
    "snr": DECIBELS,
    "doppler": HERTZ,
    "cfo": HERTZ,
    "k": RATIO,
    "delay_spread": SECONDS,
    "phase_noise": HERTZ,
}
MOST_GAIN_DB = 100
POLL_SECONDS = 0.001


class SimRadio(Radio):
    """Runs as fast as the host can. Every flowgraph meets the same fading and noise."""

    def __init__(
        self, args: str, settings: RadioSettings, tx_antennas: int, rx_antennas: int
    ) -> None:
        super().__init__(settings, tx_antennas, rx_antennas)
        values, texts = _read_arguments(args)
        for name in ("doppler", "cfo"):
            if abs(values[name]) > self.rate / 2:
                raise ValueError(
                    f"--radio sim: {name} is over half the sample rate (raise --rate)"
                )
        if "taps" in texts and "doppler" not in texts:
            values["doppler"] = 0  # measured taps do not fade
        self._snr = 10 ** (values["snr"] / 10)
        self._channel = Impairments(
            rx_antennas,
            k_factor=values["k"],
            doppler=values["doppler"] / self.rate,
            carrier_offset=values["cfo"] / self.rate,
            seed=int(values["seed"]),
            sample_rate=self.rate,
            profile=texts.get("profile", "flat").lower(),
            delay_spread=values["delay_spread"],
            tx_correlation=values["tx_correlation"],
            rx_correlation=values["rx_correlation"],
            phase_noise_hz=values["phase_noise"],
            taps=texts.get("taps"),
        )
        try:
            self._channel.block(tx_antennas)
        except ValueError as error:
            raise ValueError(f"--radio sim: {error}") from None
        self._modem: gpsk.packet_tx | None = None
        self._amplifiers: list[gr.sync_block] = []
        self._antennas: Sequence[Port] = ()
        self.set_tx_gain(settings.tx_gain or 0)

    def connect_tx(self, graph: gr.top_block, modem: gpsk.packet_tx) -> None:
        self._modem = modem
        self._amplifiers = [
            blocks.multiply_const_cc(self._amplitude) for _ in range(self.tx_antennas)
        ]
        for antenna, amplifier in enumerate(self._amplifiers):
            graph.connect((modem, antenna), amplifier)
        channel = replace(self._channel, noise_power=modem.symbol_energy() / self._snr)
        ports = [(amplifier, 0) for amplifier in self._amplifiers]
        self._antennas = connect_channel(graph, ports, channel)

    def connect_rx(self, graph: gr.top_block, *blocks: gr.basic_block) -> None:
        """Call connect_tx() first."""
        for block in blocks:
            for antenna, port in enumerate(self._antennas):
                graph.connect(port, (block, antenna))

    def set_tx_gain(self, gain_db: float) -> None:
        if abs(gain_db) > MOST_GAIN_DB:
            raise ValueError(
                f"a transmit gain of {gain_db:g} dB is outside the simulated radio's "
                f"{-MOST_GAIN_DB} to {MOST_GAIN_DB} dB"
            )
        self._amplitude = 10 ** (gain_db / 20)
        for amplifier in self._amplifiers:
            amplifier.set_k(self._amplitude)

    def drain(self) -> None:
        watchdog = Watchdog("simulated")
        while self._modem is not None:
            amplified = min(each.nitems_read(0) for each in self._amplifiers)
            if amplified == self._modem.nitems_written(0):
                return
            watchdog.check(amplified)
            time.sleep(POLL_SECONDS)


def open_device(
    args: str, settings: RadioSettings, tx_antennas: int, rx_antennas: int
) -> Radio:
    if not (tx_antennas and rx_antennas):
        raise ValueError(
            "--radio sim is both ends of a link at once (use gpsk link without --role, "
            "or pass a recording through gpsk channel)"
        )
    return SimRadio(args, settings, tx_antennas, rx_antennas)


def _read_arguments(args: str) -> tuple[dict[str, float], dict[str, str]]:
    """Every number, and the text of each argument that was given."""
    texts = {}
    values = {name: float(limits[0]) for name, limits in ARGUMENTS.items()}
    for item in filter(None, map(str.strip, args.split(","))):
        name, _, text = map(str.strip, item.partition("="))
        name = name.lower().replace("-", "_")
        texts[name] = text
        if name in TEXTS:
            continue
        if name not in ARGUMENTS:
            names = ", ".join(each for each in (*ARGUMENTS, *TEXTS) if each != "sps")
            raise ValueError(
                f"--radio sim has no argument '{name}' (it has {names}, as in "
                "sim:snr=15,cfo=2e3)"
            )
        _, least, most = ARGUMENTS[name]
        try:
            value = _UNITS.get(name, PLAIN).read(text)
        except ValueError:
            value = math.nan
        if not least <= value <= most or (name in WHOLE and not value.is_integer()):
            kind = "a whole number" if name in WHOLE else "a number"
            raise ValueError(
                f"--radio sim: {name} must be {kind} from {least:g} to {most:g}, "
                f"not '{text}'"
            )
        values[name] = value
    return values, texts
