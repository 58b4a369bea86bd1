# SPDX-License-Identifier: GPL-3.0-or-later
"""The counts at one SNR, and what they say about the error rate."""

from dataclasses import dataclass
from typing import NamedTuple

TAIL_PROBABILITY = 0.025  # on each side of a 95% interval


class Counts(NamedTuple):
    """What some trials gave."""

    trials: int = 0
    errors: int = 0
    bits: int = 0
    bit_errors: int = 0
    frames: int = 0
    frame_errors: int = 0

    def plus(self, other: "Counts") -> "Counts":
        return Counts(*(a + b for a, b in zip(self, other)))


@dataclass(frozen=True)
class Point:
    """The first trials of the endless sequence at one SNR."""

    snr_db: float
    bursty: bool = False  # the trials within a chunk are not independent
    whole: Counts = Counts()  # summed over the whole chunks
    tail: Counts = Counts()  # a short last chunk, which a longer run does again
    chunks: int = 0  # this and the next two count whole chunks only
    chunks_with_errors: int = 0
    squared_errors: int = 0  # the sum of each chunk's errors squared
    seconds: float = 0.0
    longest_burst: int = 0  # the most trials that can fail as one; 0 is a whole chunk

    def __repr__(self) -> str:
        rates = {"BLER": self.bler, "BER": self.ber, "FER": self.fer}
        shown = (f"{name} {rate:.3g}" for name, rate in rates.items() if rate is not None)
        counts = f"{self.errors} errors in {self.trials} trials"
        return f"<Point at {self.snr_db:g} dB: {counts}, {', '.join(shown)}>"

    @property
    def total(self) -> Counts:
        return self.whole.plus(self.tail)

    @property
    def trials(self) -> int:
        return self.total.trials

    @property
    def errors(self) -> int:
        return self.total.errors

    @property
    def bler(self) -> float:
        """errors / trials. With no errors, quote the top of the interval instead."""
        return self.errors / max(self.trials, 1)

    @property
    def ber(self) -> float | None:
        """The bit error rate, or None if the trials carried no bits."""
        total = self.total
        return total.bit_errors / total.bits if total.bits else None

    @property
    def fer(self) -> float | None:
        """The frame error rate, or None if the trials made up no frame."""
        total = self.total
        return total.frame_errors / total.frames if total.frames else None

    @property
    def interval(self) -> tuple[float, float]:
        """The 95% Clopper-Pearson interval of the BLER, widened if errors are bursty."""
        from scipy.special import betaincinv

        trials = self._independent_trials()
        wrong, right = trials * self.bler, trials * (1 - self.bler)
        low = betaincinv(wrong, right + 1, TAIL_PROBABILITY) if wrong else 0
        high = betaincinv(wrong + 1, right, 1 - TAIL_PROBABILITY) if right else 1
        return float(low), float(high)

    def _independent_trials(self) -> float:
        """How many independent trials would estimate the BLER as well as these do."""
        if not self.bursty:
            return self.trials
        chunks, errors = self.chunks, self.whole.errors
        bursts = self.trials / self.longest_burst if self.longest_burst else chunks
        if chunks < 2 or errors in (0, self.whole.trials):
            return max(bursts, 1)  # no variance to go by: each may fail as one
        variance = (self.squared_errors - errors**2 / chunks) / (chunks - 1)
        binomial_variance = errors / chunks * (1 - errors / self.whole.trials)
        return max(bursts, self.trials / max(1, variance / binomial_variance))
