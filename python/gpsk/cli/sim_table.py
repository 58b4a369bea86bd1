# SPDX-License-Identifier: GPL-3.0-or-later
"""The table of gpsk sim. On a terminal its last row is live, above a progress bar."""

import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import TextIO

from tqdm import tqdm

from ..sim.engine import Stop
from ..sim.point import Point
from ..sim.results import ebn0_db
from ..sim.study import Curve, Study
from .console import printable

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
BAR_FORMAT = "{desc} {percentage:3.0f}% |{bar}| {elapsed}, {remaining} left"


class Table:
    """Prints each point when it ends. Only finished lines go to the file."""

    def __init__(self, file: TextIO | None, study: Study) -> None:
        self._file, self._study = file, study
        self._live = sys.stderr is not None and sys.stderr.isatty()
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
        try:
            with self._bars(point, stop) as (row, bar):
                for point in growing:
                    row.set_description_str(self._row(curve, point))
                    bar.update(stop.progress(point) - bar.n)
                    if self._live:  # an echoed "^C" would wrap at the right edge
                        print(end="\r", file=sys.stderr, flush=True)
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

    @contextmanager
    def _bars(self, point: Point, stop: Stop) -> Iterator[tuple[tqdm, tqdm]]:
        self._points += 1
        total = len(self._study.snrs_db) * len(self._study.curves)
        label = f"point {self._points} of {total}"
        if self._study.target is not None:
            label = f"{point.snr_db:g} dB"
        style = {"leave": False, "dynamic_ncols": True, "disable": not self._live}
        with (
            tqdm(bar_format="{desc}", position=0, **style) as row,
            tqdm(
                desc=label,
                total=1,
                initial=stop.progress(point),
                bar_format=BAR_FORMAT,
                position=1,
                miniters=0,
                smoothing=0,
                **style,
            ) as bar,
        ):
            yield row, bar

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
