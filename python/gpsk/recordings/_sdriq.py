# SPDX-License-Identifier: GPL-3.0-or-later
"""SDRangel's .sdriq, which is known by the CRC of its header."""

import struct
import zlib

import numpy as np

from ._source import Source
from .datatypes import Bytes, Datatype, Samples
from .metadata import Capture, Metadata

# The rate, the frequency, a time, the bits of a number, a filler and the CRC.
_HEADER = struct.Struct("<IQ8xI4xI")


class _Padded24(Datatype):
    """24 bits at the low end of 32."""

    def __str__(self) -> str:
        return "24 bits in 32"

    def decode(self, data: Bytes, channels: int) -> Samples:
        return super().decode(data, channels) * np.float32(1 << 8)


_DATATYPES = {16: Datatype(True, np.dtype("<i2")), 24: _Padded24(True, np.dtype("<i4"))}


def has_header(head: bytes) -> bool:
    crc = zlib.crc32(head[: _HEADER.size - 4])
    return len(head) >= _HEADER.size and _HEADER.unpack_from(head)[-1] == crc


def describe(source: Source) -> list[Metadata]:
    rate, frequency, bits, _ = _HEADER.unpack(source.read(0, _HEADER.size))
    if bits not in _DATATYPES:
        raise source.wrong(f"SDRangel's samples have 16 or 24 bits, not {bits}")
    tuning = float(rate) or None, float(frequency)
    return [Metadata(_DATATYPES[bits], 1, *tuning, captures=[Capture(0, _HEADER.size)])]
