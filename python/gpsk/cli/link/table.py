# SPDX-License-Identifier: GPL-3.0-or-later
"""What gpsk link shows: a table with a row for each step."""

import time
from collections.abc import Callable, Mapping
from operator import itemgetter
from typing import Any, TextIO

from ...link.results import Results
from ..common.live_table import Column, LiveTable

REFRESH_SECONDS = 0.1

Measures = Mapping[str, Any]  # of one step, from Results.measures()


def step_columns(code_width: int, receives: bool) -> list[Column[Measures]]:
    sender = [
        Column[Measures]("code", code_width, itemgetter("code"), align="<"),
        _number("gain", 5, "tx_gain_db", "g"),
        _number("packets", 7, "packets", ","),
    ]
    receiver = [
        _number("good", 7, "packets_ok", ","),
        _number("PER", 7, "per", ".1e"),
        _number("BLER", 7, "bler", ".1e"),
        _number("BER", 7, "ber", ".1e"),
        _number("CFO/Hz", 7, "carrier_offset_hz", "+.0f"),
        _number("rms/ns", 6, "delay_spread_ns", ".0f"),
        Column("kbit/s", 7, _throughput),
        Column(" Es/N0 in dB", 1, _snrs, align="<"),
    ]
    return sender + receiver if receives else sender


class Table:
    """Prints each step when it ends."""

    def __init__(
        self, file: TextIO | None, results: Results, status: Callable[[], str]
    ) -> None:
        """status gives the words that follow the step's number on the bar."""
        code_width = max(map(len, ["code", *results.plan.codes]))
        self._table = LiveTable(file, step_columns(code_width, results.rx_antennas > 0))
        self._results, self._status = results, status
        self._printed = 0
        self._began = time.time()
        self._shown_at = 0.0
        self._has_heading = False

    def show(self, packets: int) -> None:
        """Bring the display up to date, when so many of the test's packets are done."""
        if time.monotonic() - self._shown_at < REFRESH_SECONDS:
            return
        self._shown_at = time.monotonic()
        results, rows = self._results, self._results.rows
        self._print_rows(sum(row.complete for row in rows))
        if self._printed < len(rows):
            self._table.begin_row(results.plan.total_packets, began=self._began)
            label = f"step {self._printed + 1} of {len(rows)}{self._status()}"
            self._table.show(results.measures(rows[self._printed]), packets, label)

    def close(self) -> None:
        """Print the rows that are left, the last of which may be unfinished."""
        if begun := self._results.begun():
            self._print_rows(len(begun))
        self._table.end_row()

    def _print_rows(self, count: int) -> None:
        lines = [] if self._has_heading else [self._title(), self._table.heading()]
        steps = map(self._results.measures, self._results.rows[self._printed:count])
        lines += map(self._table.row, steps)
        self._has_heading, self._printed = True, count
        self._table.print(*lines)

    def _title(self) -> str:
        results, plan = self._results, self._results.plan
        antennas = f"{plan.tx_antennas} x {results.rx_antennas}"
        return (
            f"{antennas if results.rx_antennas else plan.tx_antennas} antenna(s), "
            f"{results.sample_rate / 1e6:g} MS/s, {plan.signal}, "
            f"packets of {plan.packet_size} bytes, "
            f"FEC {' and '.join(dict.fromkeys(plan.fecs))}\n"
        )


def _number(heading: str, width: int, field: str, form: str) -> Column[Measures]:
    return Column(heading, width, lambda step: _cell(step[field], form))


def _throughput(step: Measures) -> str:
    return _cell(step["throughput_bps"] and step["throughput_bps"] / 1e3, ".1f")


def _snrs(step: Measures) -> str:
    return "".join(f" {_cell(snr, '.1f'):>4}" for snr in step["snr_db"])


def _cell(value: float | None, form: str) -> str:
    if value is None:
        return "-"
    text = format(value, form)
    return "0" if text in ("0.0e+00", "+0", "-0") else text
