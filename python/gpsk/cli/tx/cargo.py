# SPDX-License-Identifier: GPL-3.0-or-later
"""What gpsk tx sends: a file, or a stream."""

import argparse
import math
import os
import signal
import stat
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager, suppress

from gnuradio import gr

from ...gpsk_python import packet_tx
from ...radios import Radio
from ...transfer._datagrams import open_source
from ...transfer._stream import StreamSender, StreamSettings
from ...transfer.sender import Outgoing, open_outgoing, send
from ..common.console import note
from ..common.progress import Bar
from ..common.rates import RateLine
from ..common.signals import stop_event

PATIENCE_SECONDS = 2.0  # for a pipe to end, before the note
OPEN_PIPE_NOTE = (
    "waiting for the input to end, as a file is hashed before it is sent (give --stream "
    "to send it as it comes)"
)

Tend = Callable[[bool], None]  # is told whether the modem has run out of packets


class Cargo(ABC):
    known_bytes = 0  # before it is sent

    @abstractmethod
    def send(self, graph: gr.top_block, radio: Radio | None, tend: Tend) -> None:
        """Run the flowgraph, in which the modem is connected."""

    @abstractmethod
    def report(self) -> dict[str, object]:
        """For the JSON. It has "bytes"."""


class _File(Cargo):
    def __init__(self, args: argparse.Namespace, modem: packet_tx, file: Outgoing):
        self.known_bytes = file.identity.size
        self._args, self._modem, self._file = args, modem, file

    def send(self, graph: gr.top_block, radio: Radio | None, tend: Tend) -> None:
        args = self._args
        size, repeat, repair = args.packet_size, args.repeat, args.repair
        packets = self._file.packet_count(size, repair) * repeat
        with Bar(total=packets, unit=" packets") as bar:
            pdus = self._file.pdus(size, repeat, repair)
            send(graph, self._modem, pdus, lambda sent: bar.update(sent - bar.n), radio)

    def report(self) -> dict[str, object]:
        digest = self._file.identity.digest.hex()
        return {"bytes": self.known_bytes, "hash": digest, "repeat": self._args.repeat}


class _Stream(Cargo):
    def __init__(self, sender: StreamSender) -> None:
        self._sender = sender

    def send(self, graph: gr.top_block, radio: Radio | None, tend: Tend) -> None:
        sender, has_noted = self._sender, False
        capacity = f"{sender.capacity / 125:,.0f} kbit/s"

        def describe() -> str:
            return f"room for {capacity}; {sender.dropped:,} datagram(s) dropped"

        def attend(is_idle: bool) -> None:
            nonlocal has_noted
            tend(is_idle)
            line.update(sender.bytes)
            if sender.dropped and not has_noted:
                has_noted = True
                note(
                    "datagrams come faster than they are sent, so the oldest are dropped "
                    f"(stay under {capacity}, or choose a faster --code or --rate)"
                )

        with closing(RateLine("sending", describe)) as line, stop_event() as stop:
            sender.run(graph, radio, stop, attend)

    def report(self) -> dict[str, object]:
        return {
            "bytes": self._sender.bytes,
            "datagrams": self._sender.datagrams,
            "dropped_datagrams": self._sender.dropped,
        }


@contextmanager
def open_cargo(args: argparse.Namespace, modem: packet_tx) -> Iterator[Cargo]:
    with ExitStack() as stack:
        if args.stream:
            repair = math.ceil(args.block * args.repair / 100)
            settings = StreamSettings(args.block, repair, args.packet_size, args.pause)
            source = stack.enter_context(open_source(args.file, args.packet_size))
            yield _Stream(StreamSender(source, modem, settings, args.rate))
        else:
            with _noting_open_pipe(args.file):
                file = stack.enter_context(open_outgoing(args.file))
            yield _File(args, modem, file)


@contextmanager
def _noting_open_pipe(name: str) -> Iterator[None]:
    # A signal, as the wait may be in open() or in read().
    before = signal.signal(signal.SIGALRM, lambda *_: note(OPEN_PIPE_NOTE))
    with suppress(OSError):  # opening it gives the reason
        if not stat.S_ISREG(os.stat(0 if name == "-" else name).st_mode):
            signal.setitimer(signal.ITIMER_REAL, PATIENCE_SECONDS)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, before)
