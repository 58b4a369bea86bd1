# SPDX-License-Identifier: GPL-3.0-or-later
"""Data files of known length, read side by side as the channels of one recording."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import IO, NamedTuple, cast

import numpy as np

from ._misfit import FormatCheck
from ._pieces import Joined
from ._source import unread
from .datatypes import Samples
from .metadata import Capture, Metadata, check_channels
from .recording import Chunk, Recording, chunk_samples, cut_sample_note
from .stores import Store


class Run(NamedTuple):
    """Samples that are consecutive in time and in a file."""

    start: int  # in samples since the first, lost ones included
    stop: int
    position: int  # in bytes


class Track:
    """One data file, and where its samples are."""

    def __init__(self, store: Store, name: str, metadata: Metadata) -> None:
        self.store = store
        self.name = name
        self.label = store.label(name)
        self.metadata = metadata
        self.notes: list[str] = []
        self.check = FormatCheck(self.label, metadata.datatype)
        self._size = store.size(name)
        end = self._size - metadata.trailing_bytes
        if metadata.data_bytes is not None:
            headers = sum(capture.header_bytes for capture in metadata.captures)
            end = min(end, headers + metadata.data_bytes)
        self.runs = list(self._find_runs(end))

    @contextmanager
    def _open(self) -> Iterator[IO[bytes]]:
        with self.store.open(self.name) as file:
            pieces = self.metadata.pieces
            yield cast(IO[bytes], Joined(file, pieces)) if pieces else file

    def _growth(self) -> int:
        """The bytes that a recorder has added since it was opened."""
        try:
            return max(self.store.size(self.name) - self._size, 0)
        except OSError:  # it has been moved or deleted, which an open file survives
            return 0

    def read(self, file: IO[bytes], count: int) -> Samples:
        """The next count samples from this track's open file."""
        data = np.empty(count * self.metadata.stride, np.uint8).data
        if file.readinto(data) != len(data):  # type: ignore[attr-defined]
            raise ValueError(f"{self.label}: it became shorter while it was being read")
        self.check.see(data)
        return self.metadata.datatype.decode(data, self.metadata.channels)

    def _find_runs(self, end: int) -> Iterator[Run]:
        stride = self.metadata.stride
        captures = [Capture(0), *self.metadata.captures]
        if sum(c.header_bytes for c in captures if c.start == 0) > end:
            raise ValueError(
                f"{self.label}: it is shorter than its core:header_bytes and "
                "core:trailing_bytes"
            )
        time = position = 0
        for number, capture in enumerate(captures, start=1):
            time += capture.lost
            position += capture.header_bytes
            left, spare = divmod(max(end - position, 0), stride)
            is_last = number == len(captures)
            wanted = left if is_last else captures[number].start - capture.start
            count = min(wanted, left)
            if count:
                yield Run(time, time + count, position)
            if wanted > left or position > end:
                self.notes.append(f"{self.label}: it ends before its last capture")
                return
            if is_last and spare:
                self.notes.append(cut_sample_note(self.label, spare))
            time += count
            position += count * stride


class StoredRecording(Recording):
    """One or more tracks. A sample that any of them lacks is dropped from all."""

    def __init__(self, name: str, tracks: Sequence[Track], files: list[Path]) -> None:
        files = files + [track.store.path(track.name) for track in tracks]
        super().__init__(name, tracks[0].metadata, list(dict.fromkeys(files)))
        self._tracks = tracks
        self._checks = [track.check for track in tracks]
        self.channels = sum(track.metadata.channels for track in tracks)
        check_channels(self.channels, f"{name}: the number of channels")
        for track in tracks:
            self._adopt(track)
        self.total_samples = sum(stop - start for start, stop, _ in self._shared_runs())
        longest = max(sum(run.stop - run.start for run in t.runs) for t in tracks)
        if longest > self.total_samples:
            self.notes.append(
                f"{name}: only {self.total_samples} of {longest} samples are in every "
                "stream, and the rest are ignored"
            )

    def poll(self) -> Iterator[Chunk]:
        with self.resources.enter_context(ExitStack()) as stack:
            files = [stack.enter_context(t._open()) for t in self._tracks]
            expected = None
            for start, stop, positions in self._shared_runs():
                for file, position in zip(files, positions):
                    file.seek(position)
                for time in range(start, stop, chunk_samples(self.channels)):
                    count = min(stop - time, chunk_samples(self.channels))
                    parts = [t.read(file, count) for t, file in zip(self._tracks, files)]
                    samples = parts[0] if len(parts) == 1 else np.concatenate(parts)
                    yield Chunk(samples, expected not in (None, time))
                    expected = time + count
        for track in self._tracks:
            if count := track._growth():
                self.notes.append(f"{track.label}: {unread(count, 'added meanwhile')}")

    def _adopt(self, track: Track) -> None:
        rate = track.metadata.sample_rate
        if self.sample_rate is None:
            self.sample_rate = rate
        elif rate not in (None, self.sample_rate):
            raise ValueError(
                f"{self.name}: its streams have different sample rates, "
                f"{self.sample_rate} and {rate} (name one stream's own file)"
            )
        if self.frequency is None:
            self.frequency = track.metadata.frequency
        self.settings = track.metadata.settings | self.settings
        self.notes += track.notes

    def _shared_runs(self) -> Iterator[tuple[int, int, list[int]]]:
        """Each span of time that all tracks have, and its position in each file."""
        queues = [iter(track.runs) for track in self._tracks]
        strides = [track.metadata.stride for track in self._tracks]
        try:
            runs = [next(queue) for queue in queues]
            while True:
                start = max(run.start for run in runs)
                stop = min(run.stop for run in runs)
                if start < stop:
                    yield start, stop, [
                        run.position + (start - run.start) * stride
                        for run, stride in zip(runs, strides)
                    ]
                runs = [next(q) if r.stop == stop else r for r, q in zip(runs, queues)]
        except StopIteration:
            return


def side_by_side(parts: Sequence[Recording]) -> Recording:
    """One recording with the channels of all these, which start at the same instant."""
    tracks: list[Track] = []
    for part in parts:
        if not isinstance(part, StoredRecording):
            raise ValueError(f"{part.name}: a pipe or a stream must be the only input")
        tracks += part._tracks
    name = " + ".join(part.name for part in parts)
    whole = StoredRecording(name, tracks, [file for part in parts for file in part.files])
    for part in parts:
        whole.settings = part.settings | whole.settings
    whole.notes = list(dict.fromkeys(n for r in (*parts, whole) for n in r.notes))
    if len({part.frequency for part in parts} - {None}) > 1:
        whole.notes.append(f"{name}: the files have different frequencies")
    return whole
