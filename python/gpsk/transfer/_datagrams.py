# SPDX-License-Identifier: GPL-3.0-or-later
"""The two outer ends of a stream: UDP, or a pipe or a file."""

import errno
import os
import select
import socket
import sys
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from ipaddress import ip_address
from typing import Any
from urllib.parse import urlsplit

from ..files import naming

MOST_DATAGRAM_BYTES = 65535
MOST_BACKLOG_BYTES = 4 << 20  # that wait for a slow reader, or a slow link
ENTRY_BYTES = 64  # of memory for a datagram that waits, besides its own
_SOCKET_BYTES = 4 << 20  # for the burst of a video's key frame; Linux may grant less


def is_udp(name: str) -> bool:
    return name.lower().startswith("udp:")


def _resolve(url: str) -> tuple[socket.AddressFamily, Any]:
    try:
        parts = urlsplit(url)
        host, port = parts.hostname, parts.port
        if not host or not port or parts.path.strip("/") or parts.query:
            raise ValueError
    except ValueError:
        raise ValueError(
            f"{url} is not udp://HOST:PORT (try udp://127.0.0.1:5000)"
        ) from None
    try:
        found = socket.getaddrinfo(host, port, type=socket.SOCK_DGRAM)
    except (OSError, UnicodeError) as error:
        raise ValueError(f"{url}: cannot find the host {host}") from error
    # Other programs mean 127.0.0.1 by localhost.
    family, _, _, _, address = min(found, key=lambda each: each[0] != socket.AF_INET)
    return family, address


class Source:
    """A descriptor that gives a datagram for each read."""

    def __init__(self, descriptor: int, name: str, most_bytes: int, can_wait: bool):
        self.can_wait = can_wait  # whether its writer is held up if it is not read
        self._descriptor, self._name, self._most_bytes = descriptor, name, most_bytes
        self._poller = select.poll()
        self._poller.register(descriptor, select.POLLIN)

    def read(self, seconds: float) -> bytes | None:
        """A datagram, or None if none came in time. Raises EOFError at the end."""
        if not self._poller.poll(1000 * seconds):
            return None
        with naming(self._name):
            try:
                data = os.read(self._descriptor, self._most_bytes)
            except BlockingIOError:
                return None
        if not data and self.can_wait:
            raise EOFError
        return data


@contextmanager
def open_source(name: str, packet_size: int) -> Iterator[Source]:
    """udp://HOST:PORT, which is bound; or "-" or a file, cut into packets."""
    if is_udp(name):
        family, address = _resolve(name)
        if ip_address(address[0]).is_multicast:
            raise ValueError(f"{name} is a multicast group (give this machine's address)")
        with socket.socket(family, socket.SOCK_DGRAM | socket.SOCK_NONBLOCK) as udp:
            udp.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, _SOCKET_BYTES)
            if family == socket.AF_INET6:  # or else [::] would take IPv4 as well
                udp.setsockopt(socket.IPPROTO_IPV6, socket.IPV6_V6ONLY, 1)
            try:
                udp.bind(address)
            except OSError as error:
                raise ValueError(f"cannot listen on {name}: {error.strerror}") from error
            yield Source(udp.fileno(), name, MOST_DATAGRAM_BYTES, can_wait=False)
    elif name == "-":
        if sys.stdin is None:
            raise ValueError("cannot read standard input: it is closed")
        yield Source(sys.stdin.fileno(), "standard input", packet_size, can_wait=True)
    else:
        try:
            file = open(name, "rb", buffering=0)
        except OSError as error:
            raise ValueError(f"cannot read {name}: {error.strerror}") from error
        with file:
            yield Source(file.fileno(), name, packet_size, can_wait=True)


class Sink:
    """Writes datagrams to a descriptor, end to end, and never waits unless asked to."""

    def __init__(self, descriptor: int, name: str) -> None:
        self.dropped = 0  # datagrams that could not be written
        self._descriptor, self._name = descriptor, name
        self._poller = select.poll()
        self._poller.register(descriptor, select.POLLOUT)
        self._waiting: deque[bytes] = deque()
        self._backlog = 0
        self._begun = b""  # the rest of a datagram, which is past dropping

    def put(self, datagram: bytes) -> None:
        self._waiting.append(datagram)
        self._backlog += len(datagram) + ENTRY_BYTES

    def is_full(self) -> bool:
        return self._backlog > MOST_BACKLOG_BYTES

    def drop_excess(self, most_bytes: int = MOST_BACKLOG_BYTES) -> None:
        while self._backlog > most_bytes:
            self._pop()
            self.dropped += 1

    def write(self, wait: bool = False) -> None:
        """As much as the reader takes now, or with wait everything."""
        while (self._begun or self._waiting) and self._poller.poll(-1 if wait else 0):
            with naming(self._name), suppress(BlockingIOError):
                self._write_next()

    def _pop(self) -> bytes:
        self._backlog -= len(self._waiting[0]) + ENTRY_BYTES
        return self._waiting.popleft()

    def _write_next(self) -> None:
        self._begun = self._begun or self._pop()
        # A pipe that has room takes this much without blocking.
        written = os.write(self._descriptor, self._begun[:select.PIPE_BUF])
        self._begun = self._begun[written:]


class _UdpSink(Sink):
    def __init__(self, udp: socket.socket, address: Any, name: str) -> None:
        super().__init__(udp.fileno(), name)
        self._socket, self._address = udp, address

    def _write_next(self) -> None:
        try:
            self._socket.sendto(self._pop(), self._address)
        except OSError as error:
            if error.errno not in (errno.EMSGSIZE, errno.ENOBUFS):
                raise
            self.dropped += 1


@contextmanager
def open_udp_sink(url: str) -> Iterator[Sink]:
    family, address = _resolve(url)
    with socket.socket(family, socket.SOCK_DGRAM) as udp:
        yield _UdpSink(udp, address, url)
