# SPDX-License-Identifier: GPL-3.0-or-later
"""The receiving end: sorts what arrives into the plan's steps."""

from collections.abc import Iterable, Iterator
from itertools import groupby

import numpy as np
import pmt
from gnuradio import blocks

from .. import gpsk_python as gpsk
from .plan import Plan, payload
from .row import Arrival, Row

COUNTERS = (
    "detections",
    "header_failures",
    "code_mismatches",
    "interruptions",
    "crc_failures",
)
BATCH_PACKETS = 512  # from one receiver in one update, which bounds its time and memory
_MAILBOX_PORT = pmt.intern("store")


class Meter:
    """The rows of a test. With no receive antennas, only advance() fills them."""

    def __init__(self, plan: Plan, rx_antennas: int, max_carrier_offset: float) -> None:
        self.rx_antennas = rx_antennas
        self.rows = [Row(plan.codes[step.code], step.tx_gain) for step in plan.steps]
        self.passed = 0  # the packets of the whole test whose fate is known
        self._plan = plan
        self._listeners = [
            _Listener(plan, code, rx_antennas, max_carrier_offset)
            for code in range(len(plan.codes) if rx_antennas else 0)
        ]
        self._running: list[gpsk.packet_rx] = []

    def listen(self, codes: Iterable[int]) -> list[gpsk.packet_rx]:
        """The receivers of these codes, for the next flowgraph. Each hears everything."""
        self._running = [self._listeners[code].modem for code in codes]
        return self._running

    def samples_read(self) -> int:
        """By the slowest receiver of the flowgraph, which must have started."""
        return int(min((modem.nitems_read(0) for modem in self._running), default=0))

    def update(self) -> bool:
        """Count what has arrived, and return whether that was everything."""
        plan, read = self._plan, self.samples_read()
        for code, listener in enumerate(self._listeners):
            steps = groupby(listener.take(), lambda each: each.sequence // plan.packets)
            for step, arrivals in steps:
                row = self.rows[code * len(plan.tx_gains) + step]
                row.add(plan.constellations[code], list(arrivals))
        caught_up = not any(each.waiting for each in self._listeners)
        for code, listener in enumerate(self._listeners):
            # One code's receiver may run ahead of the receiver of the code before it.
            if listener.first_end is not None and (
                code == 0 or (caught_up and read >= listener.first_end)
            ):
                self.advance(code * plan.packets_per_code + listener.next_sequence)
        return caught_up

    def finish(self) -> None:
        """Count the last packets, once the flowgraph has ended."""
        while not self.update():
            pass
        for code, listener in enumerate(self._listeners):
            if listener.next_sequence:
                self.advance(code * self._plan.packets_per_code + listener.next_sequence)

    def advance(self, packets: int) -> None:
        """Take it that so many of the test's packets have had their chance to arrive."""
        self.passed = max(self.passed, packets)
        each = self._plan.packets
        for number, row in enumerate(self.rows):
            row.packets = min(max(self.passed - number * each, 0), each)
            row.complete = row.packets == each

    def counts(self) -> dict[str, int]:
        """The receivers' counters, summed, and the packets that are not of this test."""
        counts = [each.modem.counts() for each in self._listeners]
        sums = {name: sum(getattr(each, name) for each in counts) for name in COUNTERS}
        return sums | {"stray_packets": sum(each.strays for each in self._listeners)}


class _Listener:
    """One code's receiver, whose messages wait in the queue of a block that never runs.

    So no Python runs in the scheduler's threads, and no message is lost when they end.
    """

    def __init__(self, plan: Plan, code: int, antennas: int, max_offset: float) -> None:
        self.modem = gpsk.packet_rx(
            plan.constellations[code], antennas, plan.tx_antennas, plan.sps, max_offset
        )
        self.next_sequence = 0
        self.first_end: int | None = None  # the sample after its first burst
        self.strays = 0
        self.waiting = False
        self._plan, self._code = plan, code
        self._delivered = b""
        self._mailbox = blocks.message_debug()
        address = pmt.cons(self._mailbox.alias_pmt(), _MAILBOX_PORT)
        for port in ("pdus", "decisions"):
            self.modem.message_port_sub(pmt.intern(port), address)

    def take(self) -> Iterator[Arrival]:
        queued = self._mailbox.nmsgs(_MAILBOX_PORT)
        self.waiting = queued > 2 * BATCH_PACKETS
        for _ in range(min(queued, 2 * BATCH_PACKETS)):
            message = self._mailbox.delete_head_nowait(_MAILBOX_PORT)
            vector = pmt.cdr(message)
            if pmt.is_u8vector(vector):  # a good packet, just before its decisions
                self._delivered = bytes(pmt.u8vector_elements(vector))
            elif arrival := self._arrival(pmt.car(message), vector):
                self.next_sequence = arrival.sequence + 1
                if self.first_end is None:
                    length = self._plan.burst_lengths[self._code]
                    self.first_end = arrival.sample_offset + length
                yield arrival
            else:
                self.strays += 1

    def _arrival(self, metadata: pmt.pmt_base, decisions: pmt.pmt_base) -> Arrival | None:
        def value(key: str) -> pmt.pmt_base:
            return pmt.dict_ref(metadata, pmt.intern(key), pmt.PMT_NIL)

        plan = self._plan
        sequence, ok = pmt.to_long(value("sequence")), pmt.to_bool(value("crc_ok"))
        expected = payload(sequence, plan.packet_size)
        if (
            not self.next_sequence <= sequence < plan.packets_per_code
            or pmt.to_long(value("length")) != plan.packet_size
            or pmt.symbol_to_string(value("fec")) != plan.fec
            or (ok and self._delivered != expected)
        ):
            return None
        return Arrival(
            sequence,
            pmt.to_long(value("sample_offset")),
            ok,
            pmt.f32vector_elements(value("snr_db")),
            pmt.to_double(value("carrier_offset")),
            plan.modems[self._code].codewords(expected, sequence),
            np.array(pmt.s32vector_elements(decisions), np.int32),
        )
