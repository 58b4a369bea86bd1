# SPDX-License-Identifier: GPL-3.0-or-later
"""IQ WAV and RF64: I and Q are two channels for each antenna.

libsndfile interprets the format. The chunks are walked here, since it neither gives the
frequency nor mends a length that a recorder left unset, stale or wrapped at 4 GiB.
"""

import io
import re
import struct
from array import array
from collections.abc import Generator, Iterator
from itertools import islice

import numpy as np

from ._names import frequency_in
from ._source import Source, unread
from .datatypes import Bytes, Datatype, Samples, find_datatype
from .metadata import Capture, Metadata
from .recording import Chunk, cut_sample_note
from .streams import HeaderlessPipe

SIGNATURE = rb"(RIFF|RF64|BW64).{4}WAVE"
FORMAT = "wav"  # as a --format

_CHUNK = struct.Struct("<4sI")
_CHUNK_HEAD = re.compile(rb"(?s)\w[\w ]{3}.{4}")
_OTHER_FILES = (b"RIFF", b"RF64", b"BW64")
_OF_SAMPLES = (b"kiwi", b"data")  # a KiwiSDR writes both for each 512 samples
_UNSET = 0xFFFFFFFF
_MAX_CHUNKS = 1000  # before the samples
_MAX_LATER_CHUNKS = 5_000_000  # a KiwiSDR's 4 GiB have 4.1 million
_MAX_CHUNK_BYTES = 1 << 16  # that are read of one which describes the samples
_AUXI = struct.Struct("<32xI128x")  # two SYSTEMTIMEs, the frequency, and more
_DATATYPES = {
    "PCM_U8": "cu8",
    "PCM_16": "ci16",
    "PCM_32": "ci32",
    "FLOAT": "cf32",
    "DOUBLE": "cf64",
}


class _Packed24(Datatype):
    """Three bytes for each number, which NumPy has no type for."""

    def __str__(self) -> str:
        return "24-bit PCM"

    def decode(self, data: Bytes, channels: int) -> Samples:
        import soundfile

        layout = {"format": "RAW", "subtype": "PCM_24", "endian": "LITTLE"}
        values, _ = soundfile.read(
            io.BytesIO(data), dtype="float32", samplerate=1, channels=1, **layout
        )
        samples: Samples = values.view(np.complex64).reshape(-1, channels).T
        return samples


def describe(source: Source) -> list[Metadata]:
    bodies: dict[bytes, bytes] = {}
    for count, (kind, start, length) in enumerate(_chunks(source, 12), 1):
        if kind == b"data":
            break
        if count == _MAX_CHUNKS:
            raise source.wrong(f"it has over {_MAX_CHUNKS:,} chunks (save it again)")
        if kind in (b"fmt ", b"ds64", b"auxi", b"kiwi"):
            bodies[kind] = source.read(start, min(length, _MAX_CHUNK_BYTES))
    else:
        raise source.wrong("the WAV file is cut off or damaged before its samples")
    metadata = _read_format(source, bodies.get(b"fmt ", b""))
    file_length = int.from_bytes(source.read(4, 4), "little")
    if len(bodies.get(b"ds64", b"")) >= 16:
        file_length, length = struct.unpack_from("<QQ", bodies[b"ds64"])
    metadata.captures = [Capture(0, start)]
    if source.size is not None:
        pieces = array("q", [start, _true_length(source, start, length, source.size)])
        _walk_rest(source, source.size, pieces, bodies)
        metadata.data_bytes = sum(pieces[1::2])
        if len(pieces) > 2:
            metadata.captures, metadata.pieces = [], pieces
    elif 0 < length and start + length + 1 < file_length + 8 < _UNSET:  # chunks follow
        metadata.data_bytes = length
    elif 0 < length < _UNSET and b"kiwi" in bodies:  # they do, whatever the header says
        metadata.data_bytes = length
    metadata.frequency = _frequency(bodies.get(b"auxi", b""), frequency_in(source.name))
    return [metadata]


def format_header(
    antennas: int, sample_rate: float, frequency: float | None, data_bytes: int | None
) -> bytes:
    """What comes before 16-bit samples. A length that does not fit is left unset."""
    stride = 4 * antennas
    if sample_rate % 1 or sample_rate * stride > _UNSET:
        raise ValueError(
            f"a WAV file's rate is a whole number up to {_UNSET // stride}, not "
            f"{sample_rate:.12g} (change --rate)"
        )
    rate = int(sample_rate)
    layout = struct.pack("<HHIIHH", 1, 2 * antennas, rate, rate * stride, stride, 16)
    chunks = _chunk(b"fmt ", layout)
    if frequency is not None:
        if frequency > _UNSET:
            raise ValueError("a WAV file's frequency is below 4.29G (leave out --freq)")
        chunks += _chunk(b"auxi", _AUXI.pack(round(frequency)))
    length = _UNSET if data_bytes is None else min(data_bytes, _UNSET)
    riff = _CHUNK.pack(b"RIFF", min(12 + len(chunks) + length, _UNSET))
    return riff + b"WAVE" + chunks + _CHUNK.pack(b"data", length)


def _chunk(kind: bytes, body: bytes) -> bytes:
    return _CHUNK.pack(kind, len(body)) + body + bytes(len(body) % 2)


def _chunks(source: Source, position: int) -> Iterator[tuple[bytes, int, int]]:
    """Each one's kind, and the start and length of its body."""
    while True:
        head = source.read(position, _CHUNK.size)
        if not _CHUNK_HEAD.fullmatch(head):
            return
        kind, length = _CHUNK.unpack(head)
        yield kind, position + _CHUNK.size, length
        position += _CHUNK.size + length
        if length % 2 and not source.read(position, 1).isalpha():  # some omit the pad
            position += 1


def _read_format(source: Source, body: bytes) -> Metadata:
    import soundfile  # slow to load

    bare = _chunk(b"RIFF", b"WAVE" + _chunk(b"fmt ", body) + _chunk(b"data", b""))
    try:
        info = soundfile.info(io.BytesIO(bare))
    except RuntimeError as error:
        raise source.wrong("the WAV file's format is damaged or unknown") from error
    datatype = find_datatype(_DATATYPES.get(info.subtype, ""))
    if info.subtype == "PCM_24":
        datatype = _Packed24(True, np.dtype("V3"))
    if datatype is None:
        raise source.wrong(f"the WAV file holds {info.subtype_info}, not PCM or floats")
    if info.channels % 2:
        raise source.wrong(
            f"the WAV file has {info.channels} channel(s), and I and Q take two for each "
            "antenna (record the baseband, not the audio)"
        )
    return Metadata(datatype, info.channels // 2, float(info.samplerate))


def _true_length(source: Source, start: int, stated: int, size: int) -> int:
    left = size - start
    if stated <= left:
        if source.read(start + stated + stated % 2, 4) in _OF_SAMPLES + _OTHER_FILES:
            return stated
        length = stated + (left - stated >> 32 << 32)  # what 32 bits could not count
        end = start + length + length % 2
        _, place, following = next(_chunks(source, end), (b"", size, 1))
        if size - end < _CHUNK.size or place + following <= size:
            return length
    if stated not in (0, _UNSET):
        source.note(f"its header says {stated:,} bytes of samples, but it has {left:,}")
    return left


def _walk_rest(
    source: Source, size: int, pieces: "array[int]", bodies: dict[bytes, bytes]
) -> None:
    """Add the later chunks of samples to the first, and say what is left over."""
    end = pieces[0] + pieces[1] + pieces[1] % 2
    for kind, start, length in islice(_chunks(source, end), _MAX_LATER_CHUNKS):
        if kind in _OTHER_FILES:
            source.note(unread(size - end, "of the WAV file that follows it"))
            return
        if kind == b"data":
            pieces.extend((start, min(length, size - start)))
            if length > size - start:
                source.note("it ends within a chunk of samples")
        elif length > size - start:
            break
        elif kind in (b"fmt ", b"auxi"):
            body = source.read(start, min(length, _MAX_CHUNK_BYTES))
            if kind == b"fmt " and body != bodies[kind]:
                source.note(unread(size - end, "after its change of format"))
                return
            bodies[kind] = body
        end = start + length + length % 2
    if size - end >= _CHUNK.size:
        source.note(unread(size - end, "after its last whole chunk"))


class Piped(HeaderlessPipe):
    """A WAV file in a pipe, whose later chunks are walked as they come."""

    def poll(self) -> Iterator[Chunk | None]:
        length = self._left
        while (yield from self._samples()):
            if self._left:
                self.notes.append(cut_sample_note(self.name, int(self._left)))
            yield from self._skip(int(self._left + length % 2))
            kind = b""
            while kind != b"data":
                head = yield from self._pipe.take(_CHUNK.size, _CHUNK.size)
                if len(head) < _CHUNK.size:
                    return
                kind, size = _CHUNK.unpack(head)
                if not _CHUNK_HEAD.fullmatch(head) or kind in (b"fmt ", *_OTHER_FILES):
                    self.notes.append(f"{self.name}: data after its end is ignored")
                    return
                if kind != b"data" and not (yield from self._skip(size + size % 2)):
                    self.notes.append(f"{self.name}: its last chunk is cut off")
                    return
            self._left = length = size

    def _skip(self, count: int) -> Generator[None, None, bool]:
        """Returns whether the pipe had that many bytes, but for a last pad."""
        while count > 0:
            data = yield from self._pipe.take(1, min(count, _MAX_CHUNK_BYTES))
            if not data:
                return count == 1
            count -= len(data)
        return True


def _frequency(auxi: bytes, named: float | None) -> float | None:
    """SDR Console's auxi chunk is XML. The others have 32 bits, which may overflow."""
    text = auxi.replace(b"\0", b"")
    if b"<?xml" in text[:8]:
        match = re.search(rb'RadioCenterFreq="(\d{1,12})"', text)
        return float(match[1]) if match else named
    if named is not None and named > _UNSET:
        return named
    return float(int.from_bytes(auxi[32:36], "little")) or named
