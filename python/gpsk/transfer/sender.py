# SPDX-License-Identifier: GPL-3.0-or-later
"""Cuts a file into packets and feeds them to packet_tx, in bounded memory."""

import errno
import os
import select
import stat
import sys
import tempfile
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from typing import IO

import pmt
from gnuradio import gr

from .. import gpsk_python as gpsk
from .._descriptors import write_all
from ..files import naming
from ..flowgraph import run_flowgraph
from ..radios import Radio
from ._layout import Layout
from ._repair import repair_pdus
from .packets import Packet, identify

QUEUED_PACKETS = 256  # at most 2 MiB, and far more than is sent between two polls
POLL_SECONDS = 0.002
READ_BYTES = 1 << 20
MOST_PIPED_BYTES = 1 << 30  # hours on the air; a pipe or a device may never end
_PDUS = pmt.intern("pdus")


class Outgoing:
    """A seekable file, whose size and hash are read before its first packet is made."""

    def __init__(self, file: IO[bytes], name: str) -> None:
        self._file, self._name = file, name
        self.identity = identify(self._chunks(READ_BYTES))

    def packet_count(self, packet_size: int, repair: float = 0) -> int:
        """The packets in one pass. An empty file takes one."""
        count = max(1, -(-self.identity.size // packet_size))
        if repair and self.identity.size:
            layout = Layout.choose(self.identity.size, packet_size, repair)
            count += layout.repair_stripes(repair) * layout.blocks
        return count

    def pdus(
        self, packet_size: int, repeat: int = 1, repair: float = 0
    ) -> Iterator[bytes]:
        """Whole passes, so that a fade does not take every copy of a packet.

        Each ends with so many percent of repair packets, new ones while there are any.
        """
        size = self.identity.size
        for done in range(repeat):
            for offset in range(0, max(1, size), packet_size):
                data = self._read(offset, packet_size)
                yield Packet(self.identity, offset, data).encode()
            if repair and size:
                layout = Layout.choose(size, packet_size, repair)
                count = layout.repair_stripes(repair)
                stripes = range(done * count, (done + 1) * count)
                yield from repair_pdus(self.identity, self._read, layout, stripes)
        if identify(self._chunks(READ_BYTES)) != self.identity:
            reason = "it changed while it was being sent (send a copy of it)"
            raise OSError(errno.EIO, reason, self._name)

    def _read(self, offset: int, length: int) -> bytes:
        self._file.seek(offset)
        return self._file.read(max(0, min(length, self.identity.size - offset)))

    def _chunks(self, length: int) -> Iterator[bytes]:
        self._file.seek(0)
        return iter(partial(self._file.read, length), b"")


@contextmanager
def open_outgoing(name: str) -> Iterator[Outgoing]:
    """Open a file, or stdin for "-". What cannot be read twice is copied to disk."""
    with ExitStack() as stack:
        file: IO[bytes]
        if name == "-":
            if sys.stdin is None:
                raise ValueError("cannot read standard input: it is closed")
            file = sys.stdin.buffer
        else:
            try:
                file = stack.enter_context(open(name, "rb"))
            except OSError as error:
                raise ValueError(f"cannot read {name}: {error.strerror}") from error
        status = os.fstat(file.fileno())
        # Files in /proc claim to be empty, and stdin may have been read in part.
        if name == "-" or not stat.S_ISREG(status.st_mode) or status.st_size == 0:
            copy = stack.enter_context(tempfile.TemporaryFile())
            _copy(file, copy, name, max(MOST_PIPED_BYTES, status.st_size))
            file = copy
        yield Outgoing(file, name)


def _copy(file: IO[bytes], copy: IO[bytes], name: str, most: int) -> None:
    name = "standard input" if name == "-" else name
    # Unbuffered, so that a full disk shows here and not again when the copy is closed.
    unbuffered = open(copy.fileno(), "wb", buffering=0, closefd=False)
    with unbuffered, naming(f"the copy of {name} in {tempfile.gettempdir()}"):
        size = 0
        while (data := file.read(READ_BYTES)) != b"":
            if data is None:  # a pipe that does not block is empty, but has not ended
                select.select([file], [], [])
                continue
            if (size := size + len(data)) > most:
                raise ValueError(
                    f"{name} has more than {MOST_PIPED_BYTES >> 30} GiB (save it as a "
                    "file, and send that)"
                )
            write_all(unbuffered, data)


def post_packet(modem: gpsk.packet_tx, payload: bytes) -> None:
    """Queue one packet. The queue has no bound, so the caller keeps one."""
    modem._post(_PDUS, gpsk._pdu(bytes(payload)))


def post_end(modem: gpsk.packet_tx) -> None:
    """End the modem's streams after the packets that are queued."""
    modem._post(_PDUS, pmt.PMT_EOF)


class Feed:
    """Posts packets to a modem, and sees the last of them off."""

    def __init__(
        self,
        modem: gpsk.packet_tx,
        radio: Radio | None,
        progress: Callable[[int], object] = lambda sent: None,
    ) -> None:
        self._modem, self._radio, self._progress = modem, radio, progress
        self._posted = 0

    def post(self, payload: bytes) -> None:
        post_packet(self._modem, payload)
        self._posted += 1

    def queued(self) -> int:
        return self._posted - self._modem.packets_sent()

    def watch(self) -> None:
        """Report progress, and raise RadioError for a stall."""
        self._progress(self._modem.packets_sent())
        if self._radio:
            self._radio.check()

    def run(self, graph: gr.top_block, supply: Callable[[threading.Event], None]) -> None:
        """Run the flowgraph until supply has returned and its packets are sent."""
        radio = self._radio

        def attend(ended: threading.Event) -> None:
            if radio:
                radio.started()
            supply(ended)
            post_end(self._modem)
            while not ended.wait(0.1):
                self.watch()
                if radio and self.queued() <= 0:
                    radio.drain()
                    return  # only the stop is left, for which run_flowgraph has a limit

        run_flowgraph(graph, attend)
        if radio:
            radio.drain()


def send(
    graph: gr.top_block,
    modem: gpsk.packet_tx,
    pdus: Iterable[bytes],
    progress: Callable[[int], object] = lambda sent: None,
    radio: Radio | None = None,
) -> None:
    """Run a flowgraph in which modem's outputs are connected, until all is sent.

    It also returns if the flowgraph ends early, so ask the sink whether it failed.
    A radio that the modem is connected to is watched for a stall, and drained.
    """

    feed = Feed(modem, radio, progress)

    def supply(ended: threading.Event) -> None:
        for pdu in pdus:
            while feed.queued() >= QUEUED_PACKETS:
                if ended.wait(POLL_SECONDS):
                    return
                feed.watch()
            feed.post(pdu)
            feed.watch()

    feed.run(graph, supply)
