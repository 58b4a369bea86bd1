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

    def packet_count(self, packet_size: int) -> int:
        """The packets in one pass. An empty file takes one."""
        return max(1, -(-self.identity.size // packet_size))

    def pdus(self, packet_size: int, repeat: int = 1) -> Iterator[bytes]:
        """Whole passes, so that a fade does not take every copy of a packet."""
        for _ in range(repeat):
            for offset in range(0, max(1, self.identity.size), packet_size):
                self._file.seek(offset)
                data = self._file.read(min(packet_size, self.identity.size - offset))
                yield Packet(self.identity, offset, data).encode()
        if identify(self._chunks(READ_BYTES)) != self.identity:
            reason = "it changed while it was being sent (send a copy of it)"
            raise OSError(errno.EIO, reason, self._name)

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

    def watch() -> None:
        progress(modem.packets_sent())
        if radio:
            radio.check()

    def feed(ended: threading.Event) -> None:
        if radio:
            radio.started()
        posted = 0
        for pdu in pdus:
            while posted - modem.packets_sent() >= QUEUED_PACKETS:
                if ended.wait(POLL_SECONDS):
                    return
                watch()
            post_packet(modem, pdu)
            posted += 1
            watch()
        post_end(modem)
        while not ended.wait(0.1):
            watch()
            if radio and modem.packets_sent() >= posted:
                radio.drain()
                return  # only the stop is left, for which run_flowgraph has a limit

    run_flowgraph(graph, feed)
    if radio:
        radio.drain()
