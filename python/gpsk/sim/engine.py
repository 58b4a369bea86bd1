# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs a link's simulator in short rounds, and decides where a point stops."""

import math
import time
from collections.abc import Iterable, Iterator
from dataclasses import asdict, dataclass, replace
from numbers import Real
from typing import TypeAlias, cast

from .. import gpsk_python as gpsk
from .codeword_link import AnyCode
from .codeword_link import Code as Code  # noqa: F401
from .codeword_link import Link as Link
from .packet_link import PacketLink
from .point import Counts, Point

AnyLink: TypeAlias = Link | PacketLink

DEFAULT_ERRORS = 200  # a 95% interval of about 14% either way
DEFAULT_MAX_TRIALS = 10**8
ROUND_SECONDS = 0.2  # Ctrl-C and the display wait for the end of a round
LOWEST_TARGET = 1e-14  # ten errors in the most trials that the command takes
MOST_CHUNKS = 1 << 16  # the simulator's limit for one call
FEWEST_BURSTS = 30  # chunks with errors; fewer give a poor estimate of their variance
FEWEST_TARGET_ERRORS = 10  # expected at a target; fewer cannot locate it


@dataclass(frozen=True)
class Stop:
    """A point ends with the first chunk that reaches the errors, or at max_trials."""

    errors: int = DEFAULT_ERRORS
    max_trials: int = DEFAULT_MAX_TRIALS

    def __post_init__(self) -> None:
        for name, value in asdict(self).items():
            if not 1 <= value < 2**63 or value != int(value):
                raise ValueError(f"{name} is {value}: it must be a whole number from 1")
            object.__setattr__(self, name, int(value))  # 1e6 is a float

    def reached(self, point: Point) -> bool:
        enough_bursts = not point.bursty or point.chunks_with_errors >= FEWEST_BURSTS
        enough_errors = point.whole.errors >= self.errors and enough_bursts
        return enough_errors or point.trials >= self.max_trials

    def progress(self, point: Point) -> float:
        """How near the point is to its end, from 0 to 1."""
        bursts = point.chunks_with_errors / FEWEST_BURSTS if point.bursty else 1
        errors = min(point.errors / self.errors, bursts)
        return min(max(errors, point.trials / self.max_trials), 1)


class Engine:
    """One code on one link, in this process."""

    def __init__(self, code: AnyCode, link: AnyLink, jobs: int = 0) -> None:
        self.link = link
        self.jobs = jobs
        self.workers: int = jobs or gpsk.usable_cores()
        self._simulator = link.simulator(code)
        self.chunk_trials: int = self._simulator.chunk_trials()
        self.rate: float = self._simulator.rate()  # in bits per slot, after overheads

    def start(self, snr_db: float) -> Point:
        """A point with no trials yet."""
        link = self.link
        return Point(float(snr_db), link.bursty, longest_burst=link.longest_burst)

    def measure(self, snr_db: float, stop: Stop) -> Point:
        """A new point, run until it stops."""
        return self.finish(self.start(snr_db), stop)

    def sweep(self, snr_db: float | Iterable[float], stop: Stop) -> Point | list[Point]:
        """The point at one SNR, or a list of the points at several."""
        if not isinstance(snr_db, Iterable) or getattr(snr_db, "ndim", 1) == 0:
            return self.measure(cast(float, snr_db), stop)
        snrs = list(snr_db)
        if isinstance(snr_db, str) or not all(isinstance(each, Real) for each in snrs):
            raise TypeError(f"snr_db is {snr_db!r}: give a number or a list of them")
        return [self.measure(each, stop) for each in snrs]

    def finish(self, point: Point, stop: Stop) -> Point:
        """The point, continued until it stops."""
        for point in self.rounds(point, stop):
            pass
        return point

    def rounds(self, point: Point, stop: Stop) -> Iterator[Point]:
        """Continue a point, and yield it after each round.

        Chunks are added in order and those past the stop are dropped, so the size of a
        round, which depends on the clock, never changes the final counts.
        """
        chunks = self.workers
        while not stop.reached(point):
            trials = min(chunks * self.chunk_trials, stop.max_trials - point.whole.trials)
            began = time.perf_counter()
            counts = self.run(point.snr_db, point.chunks, trials)
            seconds = max(time.perf_counter() - began, 1e-6)
            for chunk in counts:
                point = self._add(point, chunk, seconds * chunk.trials / trials)
                if stop.reached(point):
                    break
            yield point
            # Chunks past the stop are wasted, so run about as many as seem to be left.
            progress = max(stop.progress(point), 1 / stop.errors / 2)
            left = point.chunks * (1 / progress - 1)
            chunks = self._fitted(min(chunks * ROUND_SECONDS / seconds, left))

    def run(self, snr_db: float, first_chunk: int, trials: int) -> list[Counts]:
        """Each chunk's counts."""
        chunks = self._simulator.run(snr_db, first_chunk, trials, self.jobs)
        return [Counts(*(getattr(c, name) for name in Counts._fields)) for c in chunks]

    def stop_near(self, target: float, stop: Stop) -> Stop:
        """The stop for a search, which spends little on points far below the target."""
        if not LOWEST_TARGET <= target < 1:
            raise ValueError(
                f"the target is {target:g}: it must be between 0 and 1, and at least "
                f"{LOWEST_TARGET:g}"
            )
        if target * stop.max_trials < FEWEST_TARGET_ERRORS:
            raise ValueError(
                f"{stop.max_trials} trials are too few for a target of {target:g} "
                f"(raise max trials to {stop.errors / target:.3g})"
            )
        trials = 2 * stop.errors / target
        if self.link.bursty:  # at worst, all that share their fading fail as one
            burst = self.link.longest_burst or self.chunk_trials
            trials = max(trials, 2 * FEWEST_BURSTS * burst / target)
        chunks = math.ceil(trials / self.chunk_trials)
        return Stop(stop.errors, min(stop.max_trials, chunks * self.chunk_trials))

    def _fitted(self, chunks: float) -> int:
        """About that many chunks, and the same number for every worker."""
        return min(max(1, math.ceil(chunks / self.workers)) * self.workers, MOST_CHUNKS)

    def _add(self, point: Point, chunk: Counts, seconds: float) -> Point:
        if chunk.trials < self.chunk_trials:
            return replace(point, tail=chunk, seconds=point.seconds + seconds)
        return replace(
            point,
            whole=point.whole.plus(chunk),
            tail=Counts(),
            chunks=point.chunks + 1,
            chunks_with_errors=point.chunks_with_errors + (chunk.errors > 0),
            squared_errors=point.squared_errors + chunk.errors**2,
            seconds=point.seconds + seconds,
        )
