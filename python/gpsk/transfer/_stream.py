# SPDX-License-Identifier: GPL-3.0-or-later
"""Carries datagrams from a source to packet_tx, and from packet_rx to a sink.

docs/streams.md specifies the format.
"""

import secrets
import threading
import time
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass

from gnuradio import gr

from .. import gpsk_python as gpsk
from ..radios import Radio
from ._datagrams import MOST_BACKLOG_BYTES, Sink, Source
from .packets import MAGIC as FILE_MAGIC
from .sender import POLL_SECONDS, QUEUED_PACKETS, Feed

OVERHEAD_BYTES = 20  # of a packet that holds one datagram
# Packets wait in the modem for at least so long, to outlast a late poll.
AHEAD_SECONDS = 0.05
LEAST_AHEAD_PACKETS = 8
BACKLOG_SECONDS = 1.0  # of air time, in UDP datagrams that wait
BATCH = 64  # datagrams that are read before the others get a turn


@dataclass(frozen=True)
class StreamSettings:
    """As erasure_encoder's arguments."""

    data: int
    repair: int
    packet_size: int
    pause: float


class StreamSender:
    """Keeps the modem's queue short. A pipe is held up, and the oldest UDP gives way.

    What gives way has not been coded yet, so an overload wastes no repair packets.
    """

    def __init__(
        self, source: Source, modem: gpsk.packet_tx, settings: StreamSettings, rate: float
    ) -> None:
        self.datagrams = self.bytes = self.dropped = 0
        self._source, self._modem = source, modem
        data, repair, size = settings.data, settings.repair, settings.packet_size
        self._coder = gpsk._stream_sender(
            data, repair, size, settings.pause, secrets.randbits(32)
        )
        packet_rate = rate / modem.burst_length(size + OVERHEAD_BYTES)
        self.capacity = packet_rate * size * data / (data + repair)  # bytes per second
        ahead = round(AHEAD_SECONDS * packet_rate)
        self._ahead = min(max(ahead, LEAST_AHEAD_PACKETS), QUEUED_PACKETS)
        self._waiting: deque[bytes] = deque()
        self._waiting_bytes = 0
        self._has_ended = False

    def run(
        self,
        graph: gr.top_block,
        radio: Radio | None,
        stop: threading.Event,
        tend: Callable[[bool], None],
    ) -> None:
        """Send until the source ends or stop is set, and then what is left.

        tend is called often, and told whether the modem has sent all that it was given.
        """
        feed = Feed(self._modem, radio)

        def supply(ended: threading.Event) -> None:
            while not self._has_ended or self._waiting:
                self._has_ended |= stop.is_set()
                is_busy = feed.queued() >= self._ahead
                if self._has_ended or (self._waiting and self._source.can_wait):
                    time.sleep(POLL_SECONDS if is_busy else 0)
                else:
                    self._read(0 if self._waiting and not is_busy else POLL_SECONDS)
                self._encode(feed)
                feed.watch()
                tend(feed.queued() == 0)
                if ended.wait(0):
                    return
            self._coder.flush()
            for packet in self._coder.take():
                feed.post(packet)

        feed.run(graph, supply)

    def _read(self, seconds: float) -> None:
        try:
            for _ in range(BATCH):
                if (datagram := self._source.read(seconds)) is None:
                    break
                self._waiting.append(datagram)
                self._waiting_bytes += len(datagram) + 1  # an empty one counts too
                seconds = 0
        except EOFError:
            self._has_ended = True
        while not self._source.can_wait and self._is_overloaded():
            self._pop()
            self.dropped += 1

    def _is_overloaded(self) -> bool:
        most = min(self.capacity * BACKLOG_SECONDS, MOST_BACKLOG_BYTES)
        return len(self._waiting) > 1 and self._waiting_bytes > most

    def _pop(self) -> bytes:
        self._waiting_bytes -= len(self._waiting[0]) + 1
        return self._waiting.popleft()

    def _encode(self, feed: Feed) -> None:
        while feed.queued() < self._ahead:
            if is_idle := not self._waiting:  # a link that is busy is no pause
                self._coder.poll(time.monotonic())
            else:
                datagram = self._pop()
                self.datagrams += 1
                self.bytes += len(datagram)
                self._coder.push(datagram, time.monotonic())
            for packet in self._coder.take():
                feed.post(packet)
            if is_idle:
                return


class StreamCollector:
    """Takes packet_rx's PDUs, and writes the datagrams to a sink.

    If the sink falls behind a live source, the oldest give way. Any other source must
    be held up while sink.is_full().
    """

    batch_seconds = 0.004
    complete = False

    def __init__(self, sink: Sink, timeout: float, is_live: bool) -> None:
        self.sink = sink
        self.bytes = 0
        self.file_packets = 0
        self._coder = gpsk._stream_receiver(timeout)
        self._is_live = is_live
        self._clock = 0.0  # it runs while no packet comes, unless the source is held up
        self._is_silent = True
        self._tended_at = time.monotonic()

    def add(self, pdu: bytes) -> None:
        self._is_silent = False
        self.file_packets += pdu.startswith(FILE_MAGIC)
        self._coder.push(pdu, self._clock)

    def tend(self) -> None:
        before, self._tended_at = self._tended_at, time.monotonic()
        if not self.sink.is_full() and self._is_silent:
            self._clock += self._tended_at - before
        self._is_silent = True
        self._coder.poll(self._clock)
        self._pass_on()
        if self._is_live:
            self.sink.drop_excess()

    def finish(self, wait: bool) -> None:
        """No more will come. Without wait, what the sink does not take now is dropped."""
        self._coder.flush()
        self._pass_on(wait)
        self.sink.drop_excess(0)

    def counts(self) -> dict[str, int]:
        return self._coder.counts() | {"dropped_datagrams": self.sink.dropped}

    def _pass_on(self, wait: bool = False) -> None:
        for datagram in self._coder.take():
            self.bytes += len(datagram)
            self.sink.put(datagram)
        self.sink.write(wait)
