# SPDX-License-Identifier: GPL-3.0-or-later
"""What one run of the command is to measure, and what it has measured so far."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from typing import Any

from .. import gpsk_python as gpsk
from .codeword_link import AnyCode, code_of
from .engine import AnyLink, Engine, Link, Stop
from .point import Point
from .search import search

THEORY_STEPS = 80  # along a plot's SNR axis


@dataclass
class Curve:
    """One code's results."""

    name: str
    spec: str
    identity: str  # equal for equal codes, whatever they are called
    rate: float
    chunk_trials: int
    points: dict[float, Point] = field(default_factory=dict)
    required_snr_db: float | None = None
    # At each SNR: the union bound from the exact pairwise error, and from the paper's.
    bounds: dict[float, tuple[float, float]] = field(default_factory=dict)
    # The settings in which this code's link differs from the study's, such as its FEC.
    own_link: dict[str, Any] = field(default_factory=dict)

    @property
    def channel_knowledge(self) -> str:
        """Words for a receiver that is coherent whatever the study's link says."""
        if interval := self.own_link.get("pilot_interval"):
            return f"pilots in 1 block of {interval + 1}"
        is_told = self.own_link.get("coherent") or "pilot_interval" in self.own_link
        return "told the channel" if is_told else ""

    def throughput(self, error_rate: float) -> float:
        """The bits per slot that are delivered."""
        return self.rate * (1 - error_rate)

    def ordered(self) -> list[Point]:
        return [self.points[snr_db] for snr_db in sorted(self.points)]

    def add_bounds(self, code: AnyCode, link: AnyLink) -> None:
        """Compute the bounds at the points and between them, or raise ValueError."""
        code = code_of(code)
        if reason := link.outside_theory(code):
            raise ValueError(reason)
        if not self.points or not isinstance(link, Link):
            return
        assert not isinstance(code, gpsk.qam_codebook)  # it is outside the theory
        low, high = min(self.points) - 0.5, max(self.points) + 0.5
        between = (low + (high - low) * k / THEORY_STEPS for k in range(THEORY_STEPS + 1))
        snrs = sorted({*self.points, *between})
        exact, paper = (
            gpsk.union_bound(code, snrs, link.rx_antennas, link.coherent, exact)
            for exact in (True, False)
        )
        self.bounds = dict(zip(snrs, zip(exact, paper)))


# Is given a point as it grows: first as it stands, and then after each round.
Watcher = Callable[[Iterator[Point], Stop], None]


@dataclass
class Study:
    """Several codes on one link: each at every SNR, and then searched for the target."""

    link: AnyLink = Link()
    stop: Stop = Stop()
    snrs_db: list[float] = field(default_factory=list)
    target: float | None = None
    curves: list[Curve] = field(default_factory=list)
    complete: bool = False

    def link_of(self, curve: Curve) -> AnyLink:
        return replace(self.link, **curve.own_link)

    def conditions(self, width: int) -> str:
        """The link in words, on lines that break between settings."""
        link = self.link
        words = str(link)
        if all(curve.channel_knowledge for curve in self.curves):
            if isinstance(link, Link):
                words = str(replace(link, coherent=True))
            elif self.curves:
                words = link.without_modem()
        first, *settings = words.split(", ")
        lines = [first]
        for setting in settings:
            if len(f"{lines[-1]}, {setting},") > width:
                lines.append(setting)
            else:
                lines[-1] += f", {setting}"
        return ",\n".join(lines)

    def measure(self, curve: Curve, engine: Engine, watch: Watcher) -> None:
        """Do what the curve lacks. It is fit to save whenever watch has control."""

        def grow(snr_db: float, stop: Stop) -> Iterator[Point]:
            point = curve.points.get(snr_db, engine.start(snr_db))
            yield point
            for point in engine.rounds(point, stop):
                curve.points[snr_db] = point
                yield point

        def finished(snr_db: float, stop: Stop) -> Point:
            watch(grow(snr_db, stop), stop)
            return curve.points[snr_db]

        for snr_db in self.snrs_db:
            finished(snr_db, self.stop)
        if self.target is not None:
            near = engine.stop_near(self.target, self.stop)
            found = search(lambda snr_db: finished(snr_db, near), self.target)
            curve.required_snr_db = found.snr_db
