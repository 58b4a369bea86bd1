# SPDX-License-Identifier: GPL-3.0-or-later
"""The receiving end: sorts what arrives into the plan's steps."""

from collections import Counter, defaultdict
from collections.abc import Iterable

from .. import gpsk_python as gpsk
from .plan import Plan, payload
from .reports import Mailbox, Report
from .row import Arrival, Row

COUNTERS = (
    "detections",
    "header_failures",
    "code_mismatches",
    "interruptions",
    "crc_failures",
    "echo_failures",
    "overloads",
)
BATCH_PACKETS = 512  # in one update, which bounds its time and memory


class Meter:
    """The rows of a test. With no receive antennas, only advance() fills them."""

    def __init__(
        self,
        plan: Plan,
        rx_antennas: int,
        max_carrier_offset: float,
        max_rounds: int = gpsk._default_max_rounds,
        worker_thread: bool = False,
        workers: int = 0,
        realtime: bool = False,
    ) -> None:
        self.rx_antennas = rx_antennas
        self.rows = [Row(plan.codes[step.code], step.tx_gain) for step in plan.steps]
        self.passed = 0  # the packets of the whole test whose fate is known
        self._plan = plan
        self._max_offset, self._max_rounds = max_carrier_offset, max_rounds
        self._workers, self._realtime = workers or int(worker_thread), realtime
        self._next_sequences = [0] * len(plan.codes)
        self._totals: Counter[str] = Counter()  # strays, and earlier flowgraphs' counts
        self._running: tuple[gpsk.packet_rx, Mailbox] | None = None
        if rx_antennas:  # a bad setting is refused before a radio is opened
            self._receiver([])

    def listen(self, codes: Iterable[int]) -> list[gpsk.packet_rx]:
        """The next flowgraph's one receiver, which is ready for these codes."""
        modem = self._receiver(codes)
        self._totals = Counter(self.counts())
        self._running = modem, Mailbox(modem)
        return [modem]

    def samples_read(self) -> int:
        """By the receiver, whose flowgraph must have started."""
        return int(self._running[0].nitems_read(0)) if self._running else 0

    def samples_settled(self) -> int:
        """Those whose packets the next update() will have."""
        return self._running[0].samples_settled() if self._running else 0

    def update(self) -> bool:
        """Count what has arrived, and return whether that was everything."""
        if self._running is None:
            return True
        reports = self._running[1].take(BATCH_PACKETS)
        self._count(reports)
        return len(reports) < BATCH_PACKETS

    def finish(self) -> None:
        """Count the last packets, once the flowgraph has ended."""
        while not self.update():
            pass

    def advance(self, packets: int) -> None:
        """Take it that so many of the test's packets have had their chance to arrive."""
        self.passed = max(self.passed, packets)
        each = self._plan.packets
        for number, row in enumerate(self.rows):
            row.packets = min(max(self.passed - number * each, 0), each)
            row.complete = row.packets == each

    def counts(self) -> dict[str, int]:
        """The receiver's counters, and the packets that are not of this test."""
        totals = self._totals.copy()
        if self._running:
            counts = self._running[0].counts()
            totals.update({name: getattr(counts, name) for name in COUNTERS})
        return {name: totals[name] for name in (*COUNTERS, "stray_packets")}

    def has_swapped_iq(self) -> bool:
        """Whether the latest receiver found I and Q swapped."""
        return bool(self._running and self._running[0].counts().swapped_iq)

    def _receiver(self, codes: Iterable[int]) -> gpsk.packet_rx:
        return gpsk.packet_rx(
            None,
            self.rx_antennas,
            self._plan.tx_antennas,
            self._plan.sps,
            self._max_offset,
            self._max_rounds,
            [self._plan.constellations[code] for code in codes],
            self._plan.waveform,
            workers=self._workers,
            realtime=self._realtime,
        )

    def _count(self, reports: Iterable[Report]) -> None:
        plan = self._plan
        steps: defaultdict[int, list[Arrival]] = defaultdict(list)
        for report in reports:
            if arrival := self._arrival(report):
                code = plan.codes.index(report.code)
                self._next_sequences[code] = report.sequence + 1
                step = code * len(plan.tx_gains) + report.sequence // plan.packets
                steps[step].append(arrival)
            else:
                self._totals["stray_packets"] += 1
        for step, arrivals in steps.items():
            code = plan.steps[step].code
            self.rows[step].add(plan.constellations[code], arrivals, plan.fecs[code])
            self.advance(code * plan.packets_per_code + arrivals[-1].sequence + 1)

    def _arrival(self, report: Report) -> Arrival | None:
        """None for a packet that is not of this test."""
        plan, sequence = self._plan, report.sequence
        if report.code not in plan.codes:
            return None
        code = plan.codes.index(report.code)
        expected = payload(sequence, plan.packet_size)
        if (
            not self._next_sequences[code] <= sequence < plan.packets_per_code
            or (report.length, report.fec) != (plan.packet_size, plan.fecs[code])
            or report.payload not in (None, expected)
        ):
            return None
        return Arrival(
            sequence,
            report.sample_offset,
            report.payload is not None,
            report.snr_db,
            report.carrier_offset,
            plan.modems[code].codewords(expected, sequence),
            report.decided,
            report.delay_spread,
        )
