# SPDX-License-Identifier: GPL-3.0-or-later
"""Takes the PDUs of packet_rx to a collector."""

import math
import threading
import time
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
import pmt
from gnuradio import blocks, gr
from numpy.typing import NDArray

from .. import gpsk_python as gpsk
from ..flowgraph import run_flowgraph
from ..radios import Radio
from .assembly import Collector

POLL_SECONDS = 0.05
_PDUS, _STORE = pmt.intern("pdus"), pmt.intern("store")


@dataclass
class Quality:
    """Means over the packets that were delivered, and a count for each code and FEC."""

    packets: int = 0
    _snr: NDArray[np.float64] = field(default_factory=lambda: np.zeros(1))
    _carrier_offset: float = 0.0
    modes: Counter[tuple[str, str]] = field(default_factory=Counter, init=False)
    _delay_spread: float = field(default=0.0, init=False)

    def add(self, metadata: pmt.pmt_base) -> None:
        def value(key: str) -> pmt.pmt_base:
            return pmt.dict_ref(metadata, pmt.intern(key), pmt.PMT_NIL)

        self.packets += 1
        decibels = np.array(pmt.f32vector_elements(value("snr_db")))
        self._snr = self._snr + 10 ** (decibels / 10)  # as power, like a channel's SNR
        self._carrier_offset += pmt.to_double(value("carrier_offset"))
        if pmt.is_real(value("delay_spread")):
            self._delay_spread += pmt.to_double(value("delay_spread"))
        if pmt.is_symbol(value("code")):
            self.modes[str(value("code")), str(value("fec"))] += 1

    def snr_db(self) -> list[float | None]:
        """Es/N0 at each antenna, or None where it has no finite value."""
        if not self.packets:
            return []
        means = 10 * np.log10(self._snr / self.packets)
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
    collector: Collector,
    quality: Quality,
    until_complete: bool = False,
    progress: Callable[[], None] = lambda: None,
    radio: Radio | None = None,
    seconds: float | None = None,
) -> None:
    """Run a flowgraph in which modem's inputs are connected, and collect its PDUs.

    It runs until the samples end or, with until_complete, until a file is verified.
    A radio that feeds the modem is started, and watched for a stall. seconds is a limit.
    After Ctrl-C, the collector still has every packet that was delivered.
    """
    sink = _PduSink(modem, collector, quality)

    def watch(ended: threading.Event) -> None:
        if radio:
            radio.started()
        deadline = time.monotonic() + (seconds or math.inf)
        while not ended.wait(POLL_SECONDS):
            progress()
            if radio:
                radio.check()
            complete = until_complete and collector.complete
            if sink.error or complete or time.monotonic() > deadline:
                graph.stop()
                return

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

    def __init__(self, modem: gpsk.packet_rx, collector: Collector, quality: Quality):
        self.error: Exception | None = None
        self._modem, self._collector, self._quality = modem, collector, quality
        self._queue = blocks.message_debug()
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
            while not self._closing.wait(POLL_SECONDS):
                self._take()
            self._take()
        except Exception as error:
            self.error = error

    def _take(self) -> None:
        for _ in range(self._queue.nmsgs(_STORE)):
            pdu = self._queue.delete_head_nowait(_STORE)
            self._quality.add(pmt.car(pdu))
            self._collector.add(bytes(pmt.u8vector_elements(pmt.cdr(pdu))))
