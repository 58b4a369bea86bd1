# SPDX-License-Identifier: GPL-3.0-or-later
"""The table of gpsk link. On a terminal its last row is live, above a progress bar."""

import time
from collections.abc import Callable, Sequence
from typing import TextIO

from ...files import naming
from ...link.results import Results
from ...link.row import Row
from ..common import errors
from ..common.live_row import LiveRow, on_terminal

COLUMNS = {  # after the code: each heading's field, format and width
    "gain": ("tx_gain_db", "g", 5),
    "packets": ("packets", ",", 7),
    "good": ("packets_ok", ",", 7),
    "PER": ("per", ".1e", 7),
    "BLER": ("bler", ".1e", 7),
    "BER": ("ber", ".1e", 7),
    "CFO/Hz": ("carrier_offset_hz", "+.0f", 7),
    "kbit/s": ("throughput_bps", ".1f", 7),
}
SENDER_COLUMNS = 2
REFRESH_SECONDS = 0.1


class Table:
    """Prints each step when it ends. Only finished lines go to the file."""

    def __init__(
        self, file: TextIO | None, results: Results, status: Callable[[], str]
    ) -> None:
        """status gives the words that follow the step's number on the bar."""
        self._file, self._results, self._status = file, results, status
        self._printed = 0
        self._began = time.time()
        self._shown_at = 0.0
        self._live: LiveRow | None = None
        self._has_heading = False

    def show(self, packets: int) -> None:
        """Bring the display up to date, when so many of the test's packets are done."""
        if time.monotonic() - self._shown_at < REFRESH_SECONDS:
            return
        self._shown_at = time.monotonic()
        rows = self._results.rows
        self._print_rows(sum(row.complete for row in rows))
        if not on_terminal() or self._printed == len(rows):
            return
        if self._live is None:  # it is made anew below each finished row
            self._live = LiveRow(self._results.plan.total_packets, began=self._began)
        label = f"step {self._printed + 1} of {len(rows)}{self._status()}"
        self._live.show(self._row(rows[self._printed]), packets, label)

    def close(self) -> None:
        """Print the rows that are left, the last of which may be unfinished."""
        if begun := self._results.begun():
            self._print_rows(len(begun))
        self._close_live()

    def _close_live(self) -> None:
        if self._live is not None:
            self._live.close()
            self._live = None

    def _print_rows(self, count: int) -> None:
        lines = [] if self._has_heading else self._heading()
        lines += map(self._row, self._results.rows[self._printed:count])
        self._has_heading, self._printed = True, count
        if lines and self._file is not None:
            self._close_live()
            with naming(errors.STDOUT_NAME):  # or an open recording would take the blame
                print(*lines, sep="\n", file=self._file, flush=True)

    def _heading(self) -> list[str]:
        results, plan = self._results, self._results.plan
        antennas = f"{plan.tx_antennas} x {results.rx_antennas}"
        return [
            f"{antennas if results.rx_antennas else plan.tx_antennas} antenna(s), "
            f"{results.sample_rate / 1e6:g} MS/s, {plan.sps} samples per symbol, "
            f"packets of {plan.packet_size} bytes, FEC {plan.fec}\n",
            self._line("code", list(COLUMNS), "Es/N0 in dB"),
        ]

    def _row(self, row: Row) -> str:
        fields = self._results.measures(row)
        if fields["throughput_bps"]:
            fields["throughput_bps"] /= 1e3
        cells = [_cell(fields[name], form) for name, form, _ in COLUMNS.values()]
        snrs = " ".join(f"{_cell(snr, '.1f'):>4}" for snr in fields["snr_db"])
        return self._line(row.code, cells, snrs)

    def _line(self, code: str, cells: Sequence[str], snrs: str) -> str:
        width = max(map(len, ["code", *self._results.plan.codes]))
        columns = [f"{cell:>{each[2]}}" for cell, each in zip(cells, COLUMNS.values())]
        if not self._results.rx_antennas:
            return " ".join([code.ljust(width), *columns[:SENDER_COLUMNS]])
        return " ".join([code.ljust(width), *columns, "", snrs])


def _cell(value: float | None, form: str) -> str:
    if value is None:
        return "-"
    text = format(value, form)
    return "0" if text in ("0.0e+00", "+0", "-0") else text
