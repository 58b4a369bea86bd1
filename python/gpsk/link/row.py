# SPDX-License-Identifier: GPL-3.0-or-later
"""The counts of one step, and the rates that follow from them."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .. import gpsk_python as gpsk
from .._specs import CodeOrSpec, as_constellation
from ..sim.point import Counts

Indices = NDArray[np.int32]


class Arrival(NamedTuple):
    """A packet of the test that was demodulated to its end."""

    sequence: int
    sample_offset: int
    ok: bool
    snr_db: Sequence[float]
    carrier_offset: float  # over the symbol rate, or OFDM's sample rate
    sent: Indices
    decided: Indices
    delay_spread: float = 0.0  # rms, in samples


@dataclass
class Row:
    """Raw errors and every mean cover the packets that were demodulated."""

    code: str
    tx_gain: float | None
    packets: int = 0  # known to have been sent
    complete: bool = False
    packets_ok: int = 0
    demodulated: int = 0
    raw: Counts = Counts()
    first: Arrival | None = None
    last: Arrival | None = None
    _snr: NDArray[np.float64] = field(default_factory=lambda: np.zeros(1))
    _carrier_offset: float = 0.0
    _delay_spread: float = 0.0

    def add(self, code: CodeOrSpec, arrivals: Sequence[Arrival], fec: str = "cc") -> None:
        self.first, self.last = self.first or arrivals[0], arrivals[-1]
        self.demodulated += len(arrivals)
        self.packets_ok += sum(each.ok for each in arrivals)
        self.raw = self.raw.plus(raw_errors(code, arrivals, fec))
        snrs_db = np.array([each.snr_db for each in arrivals], np.float64)
        self._snr = self._snr + (10 ** (snrs_db / 10)).sum(axis=0)
        self._carrier_offset += sum(each.carrier_offset for each in arrivals)
        self._delay_spread += sum(each.delay_spread for each in arrivals)

    def snr_db(self) -> list[float | None]:
        """The mean Es/N0 at each antenna, or None where it has no finite value."""
        if not self.demodulated:
            return []
        return [
            round(float(10 * np.log10(mean)), 2) if 0 < mean < np.inf else None
            for mean in self._snr / self.demodulated
        ]

    def carrier_offset(self) -> float | None:
        """The mean, as a share of the symbol rate, or for OFDM of the sample rate."""
        return self._carrier_offset / self.demodulated if self.demodulated else None

    def delay_spread(self) -> float | None:
        """The mean of the rms spreads, in samples."""
        return self._delay_spread / self.demodulated if self.demodulated else None

    def samples_per_packet(self) -> float:
        """From one burst's start to the next, pauses included; 0 if it is not known."""
        if self.first is None or self.last is None or self.demodulated < 2:
            return 0.0
        samples = self.last.sample_offset - self.first.sample_offset
        return samples / (self.last.sequence - self.first.sequence)


def raw_errors(code: CodeOrSpec, arrivals: Sequence[Arrival], fec: str = "cc") -> Counts:
    """Errors before FEC, under its labels. Bits leave out a packet's short last group."""
    code = as_constellation(code)
    sent = np.stack([each.sent for each in arrivals])
    decided = np.stack([each.decided for each in arrivals])
    length = code.group_length() if fec in ("cc", "none") else 1  # format 2 has no groups
    whole = sent.shape[1] // length * length
    bit_errors, bits = gpsk.coded_bit_errors(
        code, fec, sent[:, :whole].ravel(), decided[:, :whole].ravel()
    )
    return Counts(sent.size, int(np.count_nonzero(sent != decided)), bits, bit_errors)
