# SPDX-License-Identifier: GPL-3.0-or-later
"""What gpsk sim shows: a table for each code, with a row for each point."""

from collections.abc import Iterator
from typing import TextIO

from tqdm import tqdm

from ...sim.engine import Stop
from ...sim.point import Point
from ...sim.results import ebn0_db
from ...sim.study import Curve, Study
from ..common.console import printable
from ..common.live_table import Column, LiveTable


def codeword_columns(rate: float, framed: bool) -> list[Column[Point]]:
    """They fit 80 characters, so frame errors take the place of the speed."""
    fer: Column[Point] = Column("FER", 7, lambda point: _error_rate(point.fer))
    return [
        Column("SNR", 5, lambda point: f"{point.snr_db:g}"),
        Column("Eb/N0", 6, lambda point: f"{ebn0_db(point.snr_db, rate):.2f}"),
        Column("trials", 12, lambda point: f"{point.trials:,}"),
        Column("errors", 7, lambda point: f"{point.errors:,}"),
        Column("BLER", 9, _bler),
        Column("95% interval", 19, _interval),
        Column("BER", 8, lambda point: _error_rate(point.ber)),
        fer if framed else Column("trial/s", 7, _speed),
    ]


class Table:
    """Prints each point when it ends."""

    def __init__(self, file: TextIO | None, study: Study) -> None:
        self._file, self._study = file, study
        self._table: LiveTable[Point] = LiveTable(file, [])
        self._points = 0
        link = str(study.link)
        self._table.print(link[0].upper() + link[1:])

    def begin(self, curve: Curve) -> None:
        columns = codeword_columns(curve.rate, framed=self._study.link.frame_len > 0)
        self._table = LiveTable(self._file, columns)
        title = f"\n{printable(curve.name)}, {curve.rate:.3f} bits per slot"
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

    def summarise(self) -> None:
        """Print the SNR that each code needs for the target."""
        self._table.print(f"\nFor a BLER of {self._study.target:g}:")
        width = max(len(curve.name) for curve in self._study.curves)
        for curve in self._study.curves:
            need = "not reached"
            if (snr_db := curve.required_snr_db) is not None:
                ebn0 = ebn0_db(snr_db, curve.rate)
                need = f"SNR {snr_db:6.2f} dB  Eb/N0 {ebn0:6.2f} dB"
            self._table.print(f"  {printable(curve.name):{width}}  {need}")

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
