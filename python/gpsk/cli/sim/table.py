# SPDX-License-Identifier: GPL-3.0-or-later
"""The table of gpsk sim. On a terminal its last row is live, above a progress bar."""

from collections.abc import Iterable, Iterator
from contextlib import closing
from typing import TextIO

from tqdm import tqdm

from ...sim.engine import Stop
from ...sim.point import Point
from ...sim.results import ebn0_db
from ...sim.study import Curve, Study
from ..common.console import printable
from ..common.live_row import LiveRow

COLUMNS = {  # with their widths, to fit 80 characters
    "SNR": 5,
    "Eb/N0": 6,
    "trials": 12,
    "errors": 7,
    "BLER": 9,
    "95% interval": 19,
    "BER": 8,
    "trial/s": 7,
}


class Table:
    """Prints each point when it ends. Only finished lines go to the file."""

    def __init__(self, file: TextIO | None, study: Study) -> None:
        self._file, self._study = file, study
        self._points = 0
        link = str(study.link)
        self._print(link[0].upper() + link[1:])

    def begin(self, curve: Curve) -> None:
        self._print(f"\n{printable(curve.name)}, {curve.rate:.3f} bits per slot")
        framed = self._study.link.frame_len > 0  # frame errors take the speed's place
        self._print(_line([*list(COLUMNS)[:-1], "FER"] if framed else COLUMNS))

    def follow(self, curve: Curve, growing: Iterator[Point], stop: Stop) -> None:
        """Show a point until it ends or is interrupted."""
        point = next(growing)
        self._points += 1
        try:
            with closing(LiveRow(1, self._label(point), stop.progress(point))) as live:
                for point in growing:
                    live.show(self._row(curve, point), stop.progress(point))
        finally:
            if point.trials:
                self._print(self._row(curve, point))

    def summarise(self) -> None:
        """Print the SNR that each code needs for the target."""
        self._print(f"\nFor a BLER of {self._study.target:g}:")
        width = max(len(curve.name) for curve in self._study.curves)
        for curve in self._study.curves:
            need = "not reached"
            if (snr_db := curve.required_snr_db) is not None:
                ebn0 = ebn0_db(snr_db, curve.rate)
                need = f"SNR {snr_db:6.2f} dB  Eb/N0 {ebn0:6.2f} dB"
            self._print(f"  {printable(curve.name):{width}}  {need}")

    def _label(self, point: Point) -> str:
        if self._study.target is not None:
            return f"{point.snr_db:g} dB"
        total = len(self._study.snrs_db) * len(self._study.curves)
        return f"point {self._points} of {total}"

    def _print(self, line: str) -> None:
        if self._file is not None:
            print(line, file=self._file, flush=True)

    def _row(self, curve: Curve, point: Point) -> str:
        low, high = point.interval
        speed = point.trials / point.seconds if point.seconds else 0
        fer = f"{point.fer:.1e}" if point.fer else "-"
        return _line(
            [
                f"{point.snr_db:g}",
                f"{ebn0_db(point.snr_db, curve.rate):.2f}",
                f"{point.trials:,}",
                f"{point.errors:,}",
                f"{point.bler:.2e}" if point.errors else f"<{high:.1e}",
                f"{low:.2e}..{high:.2e}" if point.errors else "-",
                f"{point.ber:.1e}" if point.ber else "-",
                fer if self._study.link.frame_len else tqdm.format_sizeof(speed),
            ]
        )


def _line(cells: Iterable[str]) -> str:
    return " ".join(f"{cell:>{width}}" for cell, width in zip(cells, COLUMNS.values()))
