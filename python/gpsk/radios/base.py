# SPDX-License-Identifier: GPL-3.0-or-later
"""What every radio offers, and the settings that open one."""

import errno
import time
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeVar

from gnuradio import gr

from .. import gpsk_python as gpsk
from .carrier import CRYSTAL_PPM

STALL_SECONDS = 3.0  # UHD's own send times out after 1 s
MOST_AHEAD_SAMPLES = 1 << 18  # 2 MiB for each antenna
EXPLANATIONS = {
    "overflows": "the host read too slowly, so received samples were lost "
    "(lower --rate, or use fewer antennas)",
    "underflows": "the host wrote too slowly, so a burst had a hole in it (lower --rate)",
    "late_bursts": "a burst reached the device after its time, and was not sent "
    "(lower --rate or raise --lead)",
}

_Radio = TypeVar("_Radio", bound="Radio")


class RadioError(OSError):
    """The device is missing or has failed. The command's exit status is 1."""

    def __init__(self, message: str) -> None:
        super().__init__(errno.EIO, message, "radio")


@dataclass(frozen=True)
class Event:
    """How often one kind of mishap occurred, with its cause and remedy."""

    count: int
    explanation: str


@dataclass(frozen=True)
class RadioSettings:
    """Frequencies are in Hz and gains in dB. None and () leave the choice open."""

    frequency: float | None = None
    rate: float = 1e6
    tx_gain: float | None = None  # None: the device's lowest
    rx_gain: float | None = None  # None: mid-range, or a HackRF's amplifier off
    tx_channels: tuple[int, ...] = ()  # one for each antenna; (): 0, 1, ...
    rx_channels: tuple[int, ...] = ()
    tx_ports: tuple[str, ...] = ()  # one for all antennas, or one for each
    rx_ports: tuple[str, ...] = ()
    lo_offset: float = 0.0
    clock_source: str | None = None
    lead: float = 0.05  # seconds from handing a burst over to its time on the air
    bandwidth: float | None = None  # of the analogue filters; None: from the rate

    def channels(self, direction: str, antennas: int) -> list[int]:
        """The device's channel for each antenna. direction is "tx" or "rx"."""
        chosen = self.tx_channels if direction == "tx" else self.rx_channels
        if chosen and antennas and not len(chosen) == len(set(chosen)) == antennas:
            raise ValueError(
                f"--{direction}-channels must name {antennas} different channel(s), one "
                f"for each antenna (or change --{direction})"
            )
        return list(chosen or range(antennas))[:antennas]

    def ports(self, direction: str, antennas: int) -> list[str | None]:
        """The antenna port for each antenna, or None for the device's own choice."""
        chosen = self.tx_ports if direction == "tx" else self.rx_ports
        if antennas and len(chosen) not in (0, 1, antennas):
            raise ValueError(
                f"--{direction}-ports names {len(chosen)} ports for {antennas} "
                "antenna(s) (give one for all, or one for each)"
            )
        return [chosen[i % len(chosen)] if chosen else None for i in range(antennas)]

    def check(self, tx_antennas: int, rx_antennas: int) -> None:
        """Raise ValueError unless a real device could be opened with these."""
        if not self.frequency:
            use = "on which you may transmit" if tx_antennas else "of the transmitter"
            raise ValueError(f"a radio needs --freq HZ: give the frequency {use}")
        for direction, antennas in (("tx", tx_antennas), ("rx", rx_antennas)):
            self.channels(direction, antennas)
            self.ports(direction, antennas)


class Radio(ABC):
    """An open device, which serves any number of flowgraphs in turn.

    For each flowgraph: connect_tx() and connect_rx(), start it, started(), check()
    several times a second, and drain() after the last packet. Leaving the with-block
    closes the device, so stop the flowgraph before that.
    """

    def __init__(self, settings: RadioSettings, tx_antennas: int, rx_antennas: int):
        self.settings = settings
        self.tx_antennas = tx_antennas
        self.rx_antennas = rx_antennas
        self.rate = settings.rate  # a driver sets what the device really gives
        self.crystal_ppm: float = CRYSTAL_PPM  # the tolerance of the receiver's
        self.notes: list[str] = []  # what the user should know of the set-up

    def __enter__(self: _Radio) -> _Radio:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    @abstractmethod
    def connect_tx(self, graph: gr.top_block, modem: gpsk.packet_tx) -> None:
        """Send the modem's bursts."""

    @abstractmethod
    def connect_rx(self, graph: gr.top_block, *blocks: gr.basic_block) -> None:
        """Feed each block, with one port for each receive antenna."""

    @abstractmethod
    def set_tx_gain(self, gain_db: float) -> None:
        """Set every antenna's gain. Raises ValueError outside the device's range."""

    def rx_source(self) -> gr.basic_block | None:
        """The driver's block whose outputs connect_rx() connects, if there is one."""
        return None

    def started(self) -> None:
        """Call this once the flowgraph runs. A packet posted after it can be heard."""

    def check(self) -> None:
        """Raise RadioError if a stream has stalled."""

    def drain(self) -> None:
        """Wait until the bursts that the modem has written have left the antennas."""

    def counts(self) -> dict[str, int]:
        """Those counts in EXPLANATIONS that the driver knows, since it was opened."""
        return {}

    def events(self) -> dict[str, Event]:
        """Overflows, underflows and late bursts, since the radio was opened."""
        counts = self.counts()
        return {
            name: Event(counts.get(name, 0), text) for name, text in EXPLANATIONS.items()
        }

    def close(self) -> None:
        """Release the device."""

    def _let_work_ahead(self, modem: gpsk.packet_tx) -> None:
        """By the lead, so that a small device buffer does not wait for the modem."""
        samples = min(round(self.settings.lead * self.rate), MOST_AHEAD_SAMPLES)
        for port in range(self.tx_antennas):
            modem.set_min_output_buffer(port, samples)


class Watchdog:
    """Raises RadioError when a count that should be rising stands still."""

    def __init__(self, stream: str, seconds: float = STALL_SECONDS) -> None:
        self._stream, self._seconds = stream, seconds
        self._count: int | None = None
        self._moved_at = 0.0

    def check(self, count: int, expected: bool = True) -> None:
        now = time.monotonic()
        if count != self._count or not expected:
            self._count, self._moved_at = count, now
        elif now - self._moved_at > self._seconds:
            raise RadioError(
                f"the {self._stream} stream stalled for {self._seconds:.0f} s "
                "(check the device's cable and power, or lower --rate)"
            )


def connect_ports(
    graph: gr.top_block, source: gr.basic_block, ports: Sequence[int], to: gr.basic_block
) -> None:
    """Connect these outputs of source to the inputs 0, 1, ... of a block."""
    for index, port in enumerate(ports):
        graph.connect((source, port), (to, index))
