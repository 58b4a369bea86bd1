# SPDX-License-Identifier: GPL-3.0-or-later
"""What a packet_rx reports, with one report for each burst."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pmt

from .. import gpsk_python as gpsk
from ..flowgraph import message_queue
from .row import Indices

# The receiver reads each burst once. These two and LastReadings are only for programs
# that were written for 1.1, whose receiver could report a burst again.
REREAD_SYMBOLS = SAME_BURST_SYMBOLS = 0
_PORT = pmt.intern("store")


class Report(NamedTuple):
    """A packet that was demodulated to its end."""

    sample_offset: int
    code: str
    fec: str
    sequence: int
    length: int
    payload: bytes | None  # None if the CRC failed
    snr_db: Sequence[float]
    carrier_offset: float
    decided: Indices
    delay_spread: float = 0.0


class Mailbox:
    """A receiver's messages, which wait in the queue of a block that never runs.

    So no Python runs in the scheduler's threads, and no message is lost when they end.
    """

    def __init__(self, modem: gpsk.packet_rx) -> None:
        self._queue = message_queue()
        self._payload = b""
        address = pmt.cons(self._queue.alias_pmt(), _PORT)
        for port in ("pdus", "decisions"):
            modem.message_port_sub(pmt.intern(port), address)

    def take(self, most: int) -> list[Report]:
        """The oldest reports. Fewer than most leaves none behind."""
        reports: list[Report] = []
        while len(reports) < most and self._queue.nmsgs(_PORT):
            message = self._queue.delete_head_nowait(_PORT)
            vector = pmt.cdr(message)
            if pmt.is_u8vector(vector):  # a good packet, just before its decisions
                self._payload = bytes(pmt.u8vector_elements(vector))
            else:
                reports.append(self._report(pmt.car(message), vector))
        return reports

    def _report(self, metadata: pmt.pmt_base, decisions: pmt.pmt_base) -> Report:
        def value(key: str) -> pmt.pmt_base:
            return pmt.dict_ref(metadata, pmt.intern(key), pmt.PMT_NIL)

        return Report(
            pmt.to_long(value("sample_offset")),
            pmt.symbol_to_string(value("code")),
            pmt.symbol_to_string(value("fec")),
            pmt.to_long(value("sequence")),
            pmt.to_long(value("length")),
            self._payload if pmt.to_bool(value("crc_ok")) else None,
            pmt.f32vector_elements(value("snr_db")),
            pmt.to_double(value("carrier_offset")),
            np.array(pmt.s32vector_elements(decisions), np.int32),
            pmt.to_double(value("delay_spread")),
        )


class LastReadings:
    """Holds nothing back, as every report is final."""

    def __init__(self, sps: int) -> None:
        pass

    def add(self, report: Report) -> list[Report]:
        return [report]

    def reach(self, sample: float) -> list[Report]:
        return []
