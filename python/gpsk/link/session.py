# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs a plan on a radio or a recording."""

import threading
from collections import deque
from collections.abc import Callable, Sequence
from contextlib import suppress

from gnuradio import gr

from ..flowgraph import run_flowgraph
from ..radios import Radio
from ..radios.base import connect_ports
from ..recordings import Recording, Writer
from ..recordings.blocks import RecordingSink, RecordingSource
from ..transfer.sender import QUEUED_PACKETS, post_end, post_packet
from .meter import Meter
from .plan import Plan, Step, payload

POLL_SECONDS = 0.02
# What may lie between an antenna and the receiver: the driver's and the scheduler's
# buffers. A packet that has not come out by then is lost.
LATENCY_SECONDS = 0.5
LATENCY_SAMPLES = 1 << 18
STEP_PAUSE_SECONDS = 2.0  # allowed to a distant transmitter, to change gain or code


class _Over(Exception):
    """The flowgraph has ended, or the user wants it to."""


class Session:
    """One test. Setting stop ends it early, and the meter keeps what was counted."""

    def __init__(
        self,
        plan: Plan,
        meter: Meter,
        stop: threading.Event,
        show: Callable[[int], None],
        writer: Writer | None = None,
    ) -> None:
        """show is called several times a second, with the packets done so far."""
        self._plan, self._meter, self._stop, self._show = plan, meter, stop, show
        self._writer = writer
        self._radio: Radio | None = None
        self._tuner: gr.basic_block | None = None
        self._recorders: list[RecordingSink] = []
        self._ended = threading.Event()
        self._sent = 0
        # Pairs of a receiver's position, and the packets that lie before it.
        self._marks: deque[tuple[int, int]] = deque()

    def transmit(self, radio: Radio) -> None:
        """Send every step, in a flowgraph for each code, and listen if the radio does."""
        self._radio = radio
        for gain in self._plan.tx_gains:  # a bad one is refused before anything is sent
            if gain is not None:
                radio.set_tx_gain(gain)
        for code, modem in enumerate(self._plan.modems):
            if self._stop.is_set():
                return
            graph = gr.top_block()
            radio.connect_tx(graph, modem)
            if radio.rx_antennas:
                self._listen(radio, graph, [code])
            self._run(graph, lambda: self._send_code(radio, code))
            if not self._stop.is_set():
                self._meter.advance(self._sent)

    def receive(
        self,
        radio: Radio,
        wait: float,
        listening: Callable[[], None],
        tuner: gr.basic_block | None = None,
    ) -> None:
        """Listen for every code, until the last packet is heard or overdue.

        listening is called once the samples flow. wait is in seconds. A tuner goes
        before the receiver, and not before the recording.
        """

        def job() -> None:
            listening()
            self._follow(radio.rate * (tuner.relative_rate() if tuner else 1), wait)

        self._radio, self._tuner = radio, tuner
        graph = gr.top_block()
        self._listen(radio, graph, range(len(self._plan.codes)))
        self._run(graph, job)

    def replay(self, recording: Recording, tuner: gr.basic_block | None = None) -> None:
        """Play a recording to its end, through a tuner if it needs one."""
        graph, source = gr.top_block(), RecordingSource(recording)
        self._tuner = tuner
        for block in self._receivers(graph, range(len(self._plan.codes))):
            connect_ports(graph, source, range(recording.channels), block)
        self._run(graph, lambda: self._until(lambda: False))
        if source.error:
            raise source.error

    def _listen(self, radio: Radio, graph: gr.top_block, codes: Sequence[int]) -> None:
        self._recorders = [RecordingSink(self._writer)] if self._writer else []
        radio.connect_rx(graph, *self._receivers(graph, codes), *self._recorders)

    def _receivers(
        self, graph: gr.top_block, codes: Sequence[int]
    ) -> list[gr.basic_block]:
        """What takes the samples: the modems, or a tuner that feeds them."""
        modems = self._meter.listen(codes)
        if self._tuner is None:
            return list(modems)
        for modem in modems:
            connect_ports(graph, self._tuner, range(self._meter.rx_antennas), modem)
        return [self._tuner]

    def _run(self, graph: gr.top_block, job: Callable[[], None]) -> None:
        def attend(ended: threading.Event) -> None:
            self._ended = ended
            if self._radio:
                self._radio.started()
            with suppress(_Over):
                job()
                self._await_recorder()
            graph.stop()

        self._marks.clear()
        try:
            run_flowgraph(graph, attend)
        finally:
            self._meter.finish()
            for recorder in self._recorders:
                if recorder.error:  # the cause of whatever else went wrong
                    raise recorder.error

    def _await_recorder(self) -> None:
        """The recording must hold everything that was counted."""
        tuner = self._tuner
        samples = tuner.nitems_read(0) if tuner else self._meter.samples_read()
        self._until(lambda: all(r.nitems_read(0) >= samples for r in self._recorders))

    def _send_code(self, radio: Radio, code: int) -> None:
        meter = self._meter
        for step in self._plan.steps:
            if step.code != code:
                continue
            if step.tx_gain is not None:
                radio.set_tx_gain(step.tx_gain)
            self._send_step(step)
            radio.drain()  # the next gain must not touch this step's bursts
            if radio.rx_antennas:
                latency = max(int(LATENCY_SECONDS * radio.rate), LATENCY_SAMPLES)
                self._marks.append((meter.samples_read() + latency, self._sent))
        post_end(self._plan.modems[code])
        self._until(lambda: meter.passed >= self._sent)

    def _send_step(self, step: Step) -> None:
        plan, modem = self._plan, self._plan.modems[step.code]
        posted, end = step.first_sequence, step.first_sequence + plan.packets

        def feed() -> bool:
            nonlocal posted
            while posted < min(end, modem.packets_sent() + QUEUED_PACKETS):
                post_packet(modem, payload(posted, plan.packet_size))
                posted += 1
            written = int(modem.nitems_written(0)) // plan.burst_lengths[step.code]
            self._sent = step.code * plan.packets_per_code + written
            if not self._meter.rx_antennas:
                self._meter.advance(self._sent)
            return written == end

        self._until(feed)

    def _follow(self, rate: float, wait_seconds: float) -> None:
        """The samples keep the time, so a slow host does not give up early."""
        plan, meter = self._plan, self._meter
        while meter.passed < plan.total_packets:
            passed = meter.passed
            steps_left = len(plan.steps) - passed // plan.packets
            pause = steps_left * STEP_PAUSE_SECONDS if passed else wait_seconds
            # Twice the air time allows for gaps between the bursts.
            due = meter.samples_read() + 2 * plan.samples_after(passed) + pause * rate
            self._until(lambda: meter.passed > passed or meter.samples_settled() > due)
            if meter.passed == passed:
                meter.advance(plan.total_packets if passed else 0)
                return

    def _until(self, done: Callable[[], bool]) -> None:
        """Attend to the meter, the radio and the display until done() is true."""
        meter, caught_up = self._meter, True
        while not done():
            if self._ended.wait(POLL_SECONDS if caught_up else 0) or self._stop.is_set():
                raise _Over
            if any(recorder.error for recorder in self._recorders):
                raise _Over
            read, caught_up = meter.samples_settled(), meter.update()
            while caught_up and self._marks and self._marks[0][0] <= read:
                meter.advance(self._marks.popleft()[1])
            if self._radio:
                self._radio.check()
            self._show(max(self._sent, meter.passed))
