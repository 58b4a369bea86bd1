# SPDX-License-Identifier: GPL-3.0-or-later
"""The transfer format. Every packet names its file and its place in it."""

import hashlib
import struct
from collections.abc import Iterable
from dataclasses import dataclass

from ._layout import Layout

MAGIC = b"GF"
VERSION = 1
REPAIR_VERSION = 2
DIGEST_BYTES = 16  # the first half of SHA-256
COUNT_BYTES = 6
HEADER_BYTES = len(MAGIC) + 1 + DIGEST_BYTES + 2 * COUNT_BYTES
MOST_PDU_BYTES = 8192  # the modem's limit
MOST_DATA_BYTES = MOST_PDU_BYTES - HEADER_BYTES
_REPAIR_START = MAGIC + bytes([REPAIR_VERSION])
_REPAIR_HEADER = struct.Struct(f">3s{DIGEST_BYTES}s{COUNT_BYTES}sBBI")


class ForeignPacket(ValueError):
    """A PDU that is not part of a file."""


class UnknownVersion(ForeignPacket):
    """A part of a file, in a format that this version cannot read."""


@dataclass(frozen=True)
class Identity:
    """What tells one file from another, and checks it."""

    digest: bytes
    size: int


def identify(chunks: Iterable[bytes]) -> Identity:
    """The identity of the file that has these contents."""
    sha256, size = hashlib.sha256(), 0
    for chunk in chunks:
        sha256.update(chunk)
        size += len(chunk)
    return Identity(sha256.digest()[:DIGEST_BYTES], size)


@dataclass(frozen=True)
class Packet:
    """The bytes of a file from offset on."""

    file: Identity
    offset: int
    data: bytes

    def encode(self) -> bytes:
        size = self.file.size.to_bytes(COUNT_BYTES, "big")
        offset = self.offset.to_bytes(COUNT_BYTES, "big")
        return MAGIC + bytes([VERSION]) + self.file.digest + size + offset + self.data

    @staticmethod
    def decode(pdu: bytes) -> "Packet":
        """Raise ForeignPacket unless the PDU is a possible part of a file."""
        if len(pdu) <= len(MAGIC) or not pdu.startswith(MAGIC):
            raise ForeignPacket("no transfer header")
        if pdu[len(MAGIC)] != VERSION:
            raise UnknownVersion(f"transfer format {pdu[len(MAGIC)]}")
        header, data = pdu[:HEADER_BYTES], pdu[HEADER_BYTES:]
        digest = header[len(MAGIC) + 1:][:DIGEST_BYTES]
        size = int.from_bytes(header[-2 * COUNT_BYTES:-COUNT_BYTES], "big")
        offset = int.from_bytes(header[-COUNT_BYTES:], "big")
        if len(header) < HEADER_BYTES or offset + len(data) > size:
            raise ForeignPacket("impossible lengths")
        return Packet(Identity(digest, size), offset, data)


@dataclass(frozen=True)
class RepairPacket:
    """The packet of this index in a block of so many data stripes."""

    file: Identity
    stripes: int
    index: int
    block: int
    data: bytes

    def layout(self) -> Layout:
        return Layout(self.file.size, len(self.data), self.stripes)

    def encode(self) -> bytes:
        size = self.file.size.to_bytes(COUNT_BYTES, "big")
        fields = (self.file.digest, size, self.stripes, self.index, self.block)
        return _REPAIR_HEADER.pack(_REPAIR_START, *fields) + self.data


def decode_either(pdu: bytes) -> Packet | RepairPacket:
    """Raise ForeignPacket unless the PDU is a possible part of a file, or its repair."""
    if not pdu.startswith(_REPAIR_START):
        return Packet.decode(pdu)
    if not HEADER_BYTES < len(pdu) <= MOST_PDU_BYTES:
        raise ForeignPacket("impossible lengths")
    _, digest, size, stripes, index, block = _REPAIR_HEADER.unpack_from(pdu)
    file = Identity(digest, int.from_bytes(size, "big"))
    packet = RepairPacket(file, stripes, index, block, pdu[HEADER_BYTES:])
    if not 0 < stripes <= index or block >= packet.layout().blocks:
        raise ForeignPacket("an impossible place")
    return packet
