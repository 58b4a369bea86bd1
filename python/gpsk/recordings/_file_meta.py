# SPDX-License-Identifier: GPL-3.0-or-later
"""GNU Radio's File Meta Sink: segments, whose headers are inline or in FILE.hdr.

A header is two serialised PMT dictionaries. Its fields are picked out by their keys,
since pmt.deserialize_str allocates whatever a damaged length asks for.
"""

import math
import re
import struct
from collections.abc import Iterator
from typing import Any, NamedTuple

from ._source import Source, unread
from .datatypes import find_datatype
from .metadata import Capture, Metadata, check_channels

SIGNATURE = rb"[\x07\x09]\x07\x02\x00.(strt|bytes|rx_rate|rx_time|cplx|type|size|version)"
DETACHED = ".hdr"

_FIXED_BYTES = 149  # of the first dictionary
_MAX_EXTRA_BYTES = 1 << 16  # that are searched for the frequency
_MAX_SEGMENTS = 250_000
_NUMBERS = {0: "i8", 1: "i16", 2: "i32", 5: "f32", 6: "f64"}  # by gr_file_types
# PMT's tags for an int32, a double, a uint64 and an int64.
_SCALARS = {b"\x03": ">i", b"\x04": ">d", b"\x0b": ">Q", b"\x0d": ">q"}
_TIME = re.compile(rb"(?s)rx_time\x0c\0\0\0\x02\x0b(.{8})\x04(.{8})")


class _Segment(NamedTuple):
    header_bytes: int
    data_bytes: int
    item: tuple[bool, int, int]  # whether it is complex, its type and its size
    rate: float
    seconds: int
    fraction: float
    frequency: float | None


def describe(source: Source) -> list[Metadata]:
    """A recording with inline headers."""
    return [_join(source, is_inline=True)]


def describe_detached(headers: Source) -> list[Metadata]:
    """The file of bare samples that these headers belong to."""
    return [_join(headers, is_inline=False)]


def _join(source: Source, is_inline: bool) -> Metadata:
    metadata, captures, start = None, [], 0
    last: _Segment | None = None
    for segment in _segments(source, is_inline):
        if metadata is None or last is None or not start:  # tags mend an empty one
            metadata, lost = _metadata(source, segment), 0
        elif (segment.item, segment.rate) != (last.item, last.rate):
            raise source.wrong(
                f"its sample rate or type changes after {start:,} samples (record each "
                "part by itself)"
            )
        else:
            lost = _lost(last, segment)
        if metadata.frequency is None:
            metadata.frequency = segment.frequency
        captures.append(Capture(start, segment.header_bytes * is_inline, lost))
        count, spare = divmod(segment.data_bytes, metadata.stride)
        start += count
        last = segment
    if metadata is None:
        raise source.wrong("the File Meta Sink's first header is cut off or damaged")
    metadata.captures = captures
    if is_inline:
        metadata.data_bytes = start * metadata.stride + spare
    return metadata


def _segments(source: Source, is_inline: bool) -> Iterator[_Segment]:
    _, size = source.file("a File Meta Sink recording")
    position = 0
    for _ in range(_MAX_SEGMENTS):
        segment = _read_header(source, position, size)
        if segment is None:
            if position < size:
                place = f"from the cut or damaged header at byte {position:,}"
                source.note(unread(size - position, place))
            return
        position += segment.header_bytes
        if is_inline:
            left = size - position
            if segment.data_bytes > left:
                source.note("it ends within a segment")
                segment = segment._replace(data_bytes=left)
            elif not segment.data_bytes and not _read_header(source, position, size):
                segment = segment._replace(data_bytes=left)  # the sink was never closed
            position += segment.data_bytes
        yield segment
    raise source.wrong(f"it has {_MAX_SEGMENTS:,} segments or more (make them longer)")


def _read_header(source: Source, position: int, size: int) -> _Segment | None:
    fixed = source.read(position, _FIXED_BYTES)
    counts = [_field(fixed, key) for key in (b"strt", b"bytes", b"type", b"size")]
    rate, time = _field(fixed, b"rx_rate"), _TIME.search(fixed)
    if rate is None or not time or not all(type(n) is int and n >= 0 for n in counts):
        return None
    length, data_bytes, kind, item_bytes = counts
    if not _FIXED_BYTES <= length <= size - position:
        return None
    extra = source.read(position, min(length, _MAX_EXTRA_BYTES))[_FIXED_BYTES:]
    seconds, fraction = struct.unpack(">Qd", time[1] + time[2])
    item = b"cplx\0" in fixed, kind, item_bytes
    frequency = _field(extra, b"rx_freq")
    return _Segment(length, data_bytes, item, rate, seconds, fraction, frequency)


def _field(dictionary: bytes, key: bytes) -> Any:
    """A finite number, or None."""
    value = dictionary.partition(struct.pack(">BH", 2, len(key)) + key)[2]
    layout = _SCALARS.get(value[:1])
    if layout is None or len(value) <= struct.calcsize(layout):
        return None
    [number] = struct.unpack_from(layout, value, 1)
    return number if math.isfinite(number) else None


def _metadata(source: Source, segment: _Segment) -> Metadata:
    is_complex, kind, size = segment.item
    number = _NUMBERS.get(kind, "")
    # Companion has no complex integers, so it saves sc16 and sc8 as vectors of I and Q.
    if number in ("i8", "i16") and size % (int(number[1:]) // 4) == 0:
        is_complex = True
    datatype = find_datatype(("c" if is_complex else "r") + number)
    if datatype is None or size % datatype.size:
        raise source.wrong(f"its items, of type {kind} and {size} bytes, are not samples")
    check_channels(size // datatype.size, f"{source.name}: the length of its vectors")
    rate = segment.rate if segment.rate > 0 else None
    return Metadata(datatype, size // datatype.size, rate)


def _lost(before: _Segment, after: _Segment) -> int:
    """The samples between two segments. Any tag but rx_time leaves the time as it was."""
    seconds = after.seconds - before.seconds + after.fraction - before.fraction
    jump = seconds * before.rate - before.data_bytes // before.item[2]
    if not seconds or before.rate <= 0 or abs(jump) < 0.5:
        return 0
    return round(jump) if 1 < jump < 2**63 else 1
