# SPDX-License-Identifier: GPL-3.0-or-later
"""What gpsk sim shows: a table for each code, with a row for each point."""

from collections.abc import Iterator
from typing import TextIO

from tqdm import tqdm

from ... import gpsk_python as gpsk
from ...sim._capacity import capacity_snr_db
from ...sim.engine import AnyLink, Code, Link, Stop
from ...sim.point import Point
from ...sim.results import ebn0_db
from ...sim.study import Curve, Study
from ..common.console import printable
from ..common.live_table import Column, LiveTable


def columns(curve: Curve, link: AnyLink) -> list[Column[Point]]:
    """They fit 80 characters, so frame errors take the place of the speed."""
    shared: list[Column[Point]] = [
        Column("SNR", 5, lambda point: f"{point.snr_db:g}"),
        Column("Eb/N0", 6, lambda point: f"{ebn0_db(point.snr_db, curve.rate):.2f}"),
        Column(
            "trials" if isinstance(link, Link) else "packets",
            12,
            lambda point: f"{point.trials:,}",
        ),
        Column("errors", 7, lambda point: f"{point.errors:,}"),
        Column(link.ERROR_RATE, 9, _bler),
        Column("95% interval", 19, _interval),
    ]
    if not isinstance(link, Link):
        return [
            *shared,
            Column("bit/slot", 8, lambda point: f"{curve.throughput(point.bler):.3f}"),
            Column("pkt/s", 7, _speed),
        ]
    fer: Column[Point] = Column("FER", 7, lambda point: _error_rate(point.fer))
    return [
        *shared,
        Column("BER", 8, lambda point: _error_rate(point.ber)),
        fer if link.frame_len else Column("trial/s", 7, _speed),
    ]


class Table:
    """Prints each point when it ends."""

    def __init__(self, file: TextIO | None, study: Study) -> None:
        self._file, self._study = file, study
        self._table: LiveTable[Point] = LiveTable(file, [])
        self._points = 0
        link = study.conditions(width=80)
        self._table.print(link[0].upper() + link[1:])

    def begin(self, curve: Curve) -> None:
        self._table = LiveTable(self._file, columns(curve, self._study.link_of(curve)))
        parts = printable(curve.name), f"{curve.rate:.3f} bits per slot"
        knowledge = curve.channel_knowledge
        if knowledge and not isinstance(self._study.link, Link):
            knowledge += ", at symbol level"
        title = "\n" + ", ".join(filter(None, (*parts, knowledge)))
        self._table.print(title, self._table.heading())

    def follow(self, growing: Iterator[Point], stop: Stop) -> None:
        """Show a point of the curve that was begun, until it ends or is interrupted."""
        point = next(growing)
        self._points += 1
        try:
            self._table.begin_row(1, self._label(point), stop.progress(point))
            for point in growing:
                self._table.show(point, stop.progress(point))
        finally:
            self._table.end_row()
            if point.trials:
                self._table.print(self._table.row(point))

    def summarise(self, codes: list[Code]) -> None:
        """Print the SNR that each curve's code needs for the target."""
        error_rate = self._study.link.ERROR_RATE
        self._table.print(f"\nFor a {error_rate} of {self._study.target:g}:")
        width = max(len(curve.name) for curve in self._study.curves)
        for curve, code in zip(self._study.curves, codes):
            need = "not reached"
            if (snr_db := curve.required_snr_db) is not None:
                ebn0 = ebn0_db(snr_db, curve.rate)
                need = f"SNR {snr_db:6.2f} dB  Eb/N0 {ebn0:6.2f} dB"
            if (limit_db := self._capacity_db(curve, code)) is not None:
                need += f"  capacity at {limit_db:.2f} dB"
            self._table.print(f"  {printable(curve.name):{width}}  {need}")

    def _capacity_db(self, curve: Curve, code: Code) -> float | None:
        link, target = self._study.link, self._study.target
        if isinstance(link, Link) or not isinstance(code, gpsk.qam_codebook):
            return None
        assert target is not None
        return capacity_snr_db(code.order(), curve.rate, target, link)

    def _label(self, point: Point) -> str:
        if self._study.target is not None:
            return f"{point.snr_db:g} dB"
        total = len(self._study.snrs_db) * len(self._study.curves)
        return f"point {self._points} of {total}"


def _bler(point: Point) -> str:
    return f"{point.bler:.2e}" if point.errors else f"<{point.interval[1]:.1e}"


def _interval(point: Point) -> str:
    return "{:.2e}..{:.2e}".format(*point.interval) if point.errors else "-"


def _error_rate(rate: float | None) -> str:
    return f"{rate:.1e}" if rate else "-"


def _speed(point: Point) -> str:
    return str(tqdm.format_sizeof(point.trials / point.seconds if point.seconds else 0))
