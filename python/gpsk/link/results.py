# SPDX-License-Identifier: GPL-3.0-or-later
"""A test's results as JSON and CSV. See docs/reference/json.md."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from .. import gpsk_python as gpsk
from ..csv_format import format_csv
from .plan import Plan
from .row import Row

FORMAT = "gpsk-link"
FORMAT_VERSION = 1  # rises when a field goes or changes its meaning


@dataclass
class Results:
    """A test, whole or in part. rx_antennas is 0 at an end that only transmits."""

    plan: Plan
    rows: Sequence[Row]
    source: str
    rx_antennas: int
    sample_rate: float
    frequency: float | None
    counters: Mapping[str, int] = field(default_factory=dict)
    radio_events: Mapping[str, int] = field(default_factory=dict)
    problem: str | None = None

    @property
    def complete(self) -> bool:
        return all(row.complete for row in self.rows)

    def begun(self) -> list[Row]:
        return [row for row in self.rows if row.packets]

    def measures(self, row: Row) -> dict[str, Any]:
        """A row's fields. One that was not measured is None."""
        heard = self.rx_antennas > 0
        per = _ratio(row.packets - row.packets_ok, row.packets) if heard else None
        offset, spread = row.carrier_offset(), row.delay_spread()
        symbol_rate = self.sample_rate / self.plan.signal.samples_per_symbol
        code = self.plan.constellations[self.plan.codes.index(row.code)]
        return {
            "code": row.code,
            "tx_gain_db": row.tx_gain,
            "complete": row.complete,
            "packets": row.packets,
            "packets_ok": row.packets_ok if heard else None,
            "packets_demodulated": row.demodulated if heard else None,
            "per": per,
            "codewords": row.raw.trials,
            "codeword_errors": row.raw.errors,
            "bler": _ratio(row.raw.errors, row.raw.trials),
            "bits": row.raw.bits,
            "bit_errors": row.raw.bit_errors,
            "ber": _ratio(row.raw.bit_errors, row.raw.bits),
            "carrier_offset_hz": None if offset is None else offset * symbol_rate,
            "throughput_bps": None if per is None else (1 - per) * self._bit_rate(row),
            "bits_per_slot": gpsk.packet_rate(code, self.plan.fec),
            "delay_spread_ns": spread and spread / self.sample_rate * 1e9,
            "snr_db": row.snr_db() or [None] * self.rx_antennas,
        }

    def document(self) -> dict[str, object]:
        rows = self.begun()
        packets_ok = sum(row.packets_ok for row in rows)
        return {
            **self._settings(),
            "complete": self.complete,
            "problem": self.problem,
            "packets": sum(row.packets for row in rows),
            "packets_ok": packets_ok if self.rx_antennas else None,
            "plan": self.plan.fields(),
            "counters": dict(self.counters),
            "radio_events": dict(self.radio_events),
            "results": [self.measures(row) for row in rows],
        }

    def csv_text(self) -> str:
        """A line for each step. Each has the settings, so that files can be joined."""
        plan = self.plan.fields()
        keys = "packet_size", "fec", "sps", "tx_antennas", "waveform"
        shared = {key: plan[key] for key in keys}
        shared |= self._settings() | {"test_complete": self.complete}
        columns = [*self._flat(self.rows[0]), *shared]
        return format_csv(columns, (self._flat(row) | shared for row in self.begun()))

    def _flat(self, row: Row) -> dict[str, object]:
        fields = self.measures(row)
        snrs = {f"snr_db_{n}": snr for n, snr in enumerate(fields.pop("snr_db"))}
        return fields | snrs

    def _settings(self) -> dict[str, object]:
        return {
            "format": FORMAT,
            "format_version": FORMAT_VERSION,
            "version": gpsk.version,
            "source": self.source,
            "rx_antennas": self.rx_antennas,
            "sample_rate": self.sample_rate,
            "frequency": self.frequency,
        }

    def _bit_rate(self, row: Row) -> float:
        """Of the payloads, had every one arrived."""
        burst = self.plan.burst_lengths[self.plan.codes.index(row.code)]
        seconds = max(row.samples_per_packet(), burst) / self.sample_rate
        return 8 * self.plan.packet_size / seconds


def _ratio(part: int, whole: int) -> float | None:
    return part / whole if whole else None
