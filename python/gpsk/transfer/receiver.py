# SPDX-License-Identifier: GPL-3.0-or-later
"""Takes the PDUs of packet_rx to a collector."""

import math
import threading
import time
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import zip_longest
from typing import Protocol

import numpy as np
import pmt
from gnuradio import gr

from .. import gpsk_python as gpsk
from ..flowgraph import message_queue, run_flowgraph
from ..radios import Radio

POLL_SECONDS = 0.05
_PDUS, _STORE = pmt.intern("pdus"), pmt.intern("store")


class PduTaker(Protocol):
    """A collector, of files or of a stream."""

    batch_seconds: float  # for which PDUs may wait

    @property
    def complete(self) -> object:
        """True once it needs no more."""

    def add(self, pdu: bytes) -> None:
        """Take a packet's bytes."""

    def tend(self) -> None:
        """Called after each batch, even an empty one."""


@dataclass
class Quality:
    """Means over the packets that were delivered, and a count for each code and FEC."""

    packets: int = 0
    _snr: list[float] = field(default_factory=list)
    _carrier_offset: float = 0.0
    modes: Counter[tuple[str, str]] = field(default_factory=Counter, init=False)
    _delay_spread: float = field(default=0.0, init=False)

    def add(self, metadata: pmt.pmt_base) -> None:
        fields = gpsk._plain_fields(metadata)
        self.packets += 1
        pairs = zip_longest(self._snr, fields["snr_db"], fillvalue=0.0)
        # As power, like a channel's SNR.
        self._snr = [total + 10 ** (decibels / 10) for total, decibels in pairs]
        self._carrier_offset += fields["carrier_offset"]
        self._delay_spread += fields.get("delay_spread", 0.0)
        if "code" in fields:
            self.modes[fields["code"], fields["fec"]] += 1

    def snr_db(self) -> list[float | None]:
        """Es/N0 at each antenna, or None where it has no finite value."""
        if not self.packets:
            return []
        means = 10 * np.log10(np.divide(self._snr, self.packets))
        return [round(float(mean), 2) if np.isfinite(mean) else None for mean in means]

    def carrier_offset(self) -> float | None:
        """As a share of the symbol rate, or for OFDM of the sample rate."""
        return self._carrier_offset / self.packets if self.packets else None

    def delay_spread(self) -> float | None:
        """The rms spread in samples."""
        return self._delay_spread / self.packets if self.packets else None


def receive(
    graph: gr.top_block,
    modem: gpsk.packet_rx,
    collector: PduTaker,
    quality: Quality,
    until_complete: bool = False,
    progress: Callable[[], None] = lambda: None,
    radio: Radio | None = None,
    seconds: float | None = None,
    before_stop: Callable[[], None] = lambda: None,
) -> None:
    """Run a flowgraph in which modem's inputs are connected, and collect its PDUs.

    It runs until the samples end or, with until_complete, until a file is verified.
    A radio that feeds the modem is started, and watched for a stall. seconds is a limit.
    After Ctrl-C, the collector still has every packet that was delivered. before_stop
    is called whenever the flowgraph is about to be stopped.
    """
    sink = _PduSink(modem, collector, quality)

    def watch(ended: threading.Event) -> None:
        if radio:
            radio.started()
        deadline = time.monotonic() + (seconds or math.inf)
        try:
            while not ended.wait(POLL_SECONDS):
                progress()
                if radio:
                    radio.check()
                complete = until_complete and collector.complete
                if sink.error or complete or time.monotonic() > deadline:
                    break
        finally:
            if not ended.is_set():
                before_stop()
        if not ended.is_set():
            graph.stop()

    try:
        run_flowgraph(graph, watch)
    finally:
        sink.close()
    if sink.error:
        raise sink.error


class _PduSink:
    """Takes PDUs in batches from the queue of a block that never runs.

    A Python block would be woken for each, which costs a fifth of what decoding does.
    The thread is its own, so that Ctrl-C cannot strike within a packet.
    """

    def __init__(self, modem: gpsk.packet_rx, collector: PduTaker, quality: Quality):
        self.error: Exception | None = None
        self._modem, self._collector, self._quality = modem, collector, quality
        self._queue = message_queue()
        self._address = pmt.cons(self._queue.alias_pmt(), _STORE)
        modem.message_port_sub(_PDUS, self._address)
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._run, daemon=True)
        self._thread.start()

    def close(self) -> None:
        """Take the last PDUs, once the flowgraph has ended."""
        self._closing.set()
        self._thread.join()
        self._modem.message_port_unsub(_PDUS, self._address)

    def _run(self) -> None:
        try:
            while not self._closing.wait(self._collector.batch_seconds):
                self._take()
            self._take()
        except Exception as error:
            self.error = error

    def _take(self) -> None:
        for metadata, payload in gpsk._take_pdus(self._queue, _STORE):
            self._quality.add(metadata)
            self._collector.add(payload)
        self._collector.tend()
