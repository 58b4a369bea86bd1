# SPDX-License-Identifier: GPL-3.0-or-later
"""What the two ends of a test agree on beforehand, so that they need no back channel."""

import hashlib
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from functools import cached_property
from typing import NamedTuple

from .. import gpsk_python as gpsk
from ..waveform import SINGLE_CARRIER, Waveform

SEQUENCES = 1 << 24  # a header's sequence number has 24 bits


def payload(sequence: int, size: int) -> bytes:
    """The bytes of a test packet. They are a wire format."""
    return hashlib.shake_128(b"gpsk link 1" + sequence.to_bytes(3, "big")).digest(size)


class Step(NamedTuple):
    """One code at one gain."""

    code: int  # its place in the plan's codes
    tx_gain: float | None  # dB; None if this end was not told
    first_sequence: int


@dataclass(frozen=True)
class Plan:
    """Each code in turn goes through every gain, and numbers its packets from 0."""

    specs: Sequence[str]  # which need no file
    tx_gains: Sequence[float | None]
    packets: int  # in each step
    packet_size: int
    fec: str
    sps: int
    tx_antennas: int
    waveform: str = SINGLE_CARRIER

    def __post_init__(self) -> None:
        if twice := [name for name in self.codes if self.codes.count(name) > 1]:
            raise ValueError(f"--code has {twice[0]} twice (name each code once)")
        if self.packets_per_code > SEQUENCES:
            raise ValueError(
                f"--packets {self.packets} is too many for this test "
                f"(give at most {SEQUENCES // len(self.tx_gains)})"
            )

    @cached_property
    def signal(self) -> Waveform:
        """The waveform and sps together."""
        return Waveform(self.waveform, self.sps)

    @cached_property
    def constellations(self) -> list[gpsk.constellation]:
        return [gpsk.constellation(spec) for spec in self.specs]

    @cached_property
    def codes(self) -> list[str]:
        """The codes' names."""
        return [code.name() for code in self.constellations]

    @cached_property
    def fecs(self) -> list[str]:
        """What each code is sent with: fec, unless it is a shell code's default."""
        return [gpsk.packet_fec(code, self.fec) for code in self.constellations]

    @cached_property
    def modems(self) -> list[gpsk.packet_tx]:
        """A transmitter for each code, which also tells a receiver what was sent."""
        return [
            gpsk.packet_tx(code, self.tx_antennas, self.sps, self.fec, self.waveform)
            for code in self.constellations
        ]

    @cached_property
    def burst_lengths(self) -> list[int]:
        """In samples, for each code."""
        return [modem.burst_length(self.packet_size) for modem in self.modems]

    @cached_property
    def steps(self) -> list[Step]:
        return [
            Step(code, gain, number * self.packets)
            for code in range(len(self.codes))
            for number, gain in enumerate(self.tx_gains)
        ]

    @property
    def packets_per_code(self) -> int:
        return self.packets * len(self.tx_gains)

    @property
    def total_packets(self) -> int:
        return self.packets_per_code * len(self.codes)

    def samples_after(self, packets: int) -> int:
        """The samples in the bursts that follow the test's first packets."""
        each = self.packets_per_code
        return sum(
            length * min(max((code + 1) * each - packets, 0), each)
            for code, length in enumerate(self.burst_lengths)
        )

    def fields(self) -> dict[str, object]:
        return asdict(self) | self.signal.fields()
