# SPDX-License-Identifier: GPL-3.0-or-later
"""Writes a cf32_le recording: a SigMF pair of files, or a stream on standard output."""

import math
import os
import sys
from collections.abc import Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path
from typing import BinaryIO

import numpy as np
from numpy.typing import ArrayLike

from .. import _descriptors
from ..files import Batch, atomic_output, check_output, is_stream
from .datatypes import Bytes, Samples, guess_datatype
from .metadata import COLLECTION, DATA, META, check_channels, format_metadata
from .reader import ARCHIVES
from .recording import chunk_samples
from .sigmf import partner, sigmf_stem
from .streams import END, GAP, MAGIC, METADATA, RECORD, SAMPLES


class Writer:
    """Takes the samples of a recording that create_recording has opened."""

    def __init__(self, file: BinaryIO, channels: int) -> None:
        self.channels = channels
        self.total_samples = 0
        self.gaps: list[int] = []
        self.failed = False  # set it, and the files replace none that exist
        self.diverted_to: str | None = None  # the name that they then get
        self._file = file
        self._gap_is_due = False

    def write(self, samples: ArrayLike, after_gap: bool = False) -> None:
        """Append [channels, n] samples. after_gap says that some were lost before."""
        rows = np.atleast_2d(np.asarray(samples))
        if rows.ndim != 2 or len(rows) != self.channels:
            raise ValueError(f"samples must be [{self.channels}, n], not {rows.shape}")
        self._gap_is_due |= after_gap and self.total_samples > 0
        step = chunk_samples(self.channels)
        for start in range(0, rows.shape[1], step):
            if self._gap_is_due:
                self._put_gap()
                self._gap_is_due = False
            piece = np.ascontiguousarray(rows[:, start:start + step].T, "<c8")
            self._put_samples(piece)
            self.total_samples += len(piece)

    def _put_gap(self) -> None:
        self.gaps.append(self.total_samples)

    def _put_samples(self, interleaved: Samples) -> None:
        write_all(self._file, interleaved.view(np.uint8).ravel().data)


class _StreamWriter(Writer):
    def put_record(self, kind: bytes, body: Bytes = b"") -> None:
        write_all(self._file, RECORD.pack(kind, len(body)))
        write_all(self._file, body)
        self._file.flush()

    def _put_gap(self) -> None:
        self.put_record(GAP)

    def _put_samples(self, interleaved: Samples) -> None:
        self.put_record(SAMPLES, interleaved.view(np.uint8).ravel().data)


def write_all(file: BinaryIO, data: Bytes) -> None:
    """Write every byte, though an unbuffered file may take only a part at a time."""
    _descriptors.write_all(file, data)


def output_files(name: str) -> list[Path]:
    """What create_recording(name) writes: a SigMF pair, one pipe or device, or none."""
    if name == "-":
        return []
    stem = sigmf_stem(name)
    if stem.rpartition("/")[2] in ("", ".", "..") or Path(name).is_dir():
        raise ValueError(f"cannot write {name!r}: name a file, such as out{META}")
    if stem == name and (
        name.lower().endswith((COLLECTION, *ARCHIVES)) or guess_datatype(name)
    ):
        raise ValueError(
            f"cannot write {name}: a recording is written as a SigMF pair (name it "
            f"{Path(name).with_suffix(META)}; its {DATA} file is plain cf32)"
        )
    if is_stream(Path(name)):
        return [Path(name)]
    return [Path(partner(name, META)), Path(partner(name, DATA))]


def check_recording_output(name: str) -> None:
    """Raise ValueError if name cannot be written. Call it before the work starts."""
    if name == "-" and (sys.stdout is None or sys.stdout.isatty()):
        raise ValueError("standard output cannot take samples (pipe it, or name a file)")
    try:
        for path in output_files(name):
            check_output(path)
    except OSError as error:
        raise ValueError(f"cannot write {name}: {error.strerror}") from error


@contextmanager
def create_recording(
    name: str,
    channels: int,
    sample_rate: float | None,
    settings: Mapping[str, object],
    frequency: float | None = None,
) -> Iterator[Writer]:
    """Write a recording, whose files appear only if the with-block succeeds.

    settings become "gpsk:" fields of the metadata. "-", a named pipe or a device gets
    the stream format, which lacks its end mark if the with-block fails.
    """
    check_channels(channels, "the number of channels")
    if sample_rate is not None and not 0 < sample_rate < math.inf:
        raise ValueError(f"the sample rate must be positive, not {sample_rate}")
    if frequency is not None and not math.isfinite(frequency):
        raise ValueError(f"the frequency must be finite, not {frequency}")
    check_recording_output(name)
    metadata = format_metadata(channels, sample_rate, frequency, settings)
    paths = output_files(name)
    if len(paths) < 2:
        with _open_stream(paths) as file:
            stream = _StreamWriter(file, channels)
            write_all(file, MAGIC)
            stream.put_record(METADATA, metadata)
            yield stream
            stream.put_record(END)
        return
    with Batch() as batch:
        with batch.open(paths[1]) as data:
            writer = Writer(data, channels)
            yield writer
        whole = format_metadata(channels, sample_rate, frequency, settings, writer.gaps)
        batch.write(paths[0], whole)
        if writer.failed and (meta := batch.spare_existing()[-1]) != paths[0]:
            writer.diverted_to = str(meta)


def _open_stream(paths: list[Path]) -> AbstractContextManager[BinaryIO]:
    return atomic_output(paths[0]) if paths else standard_output()


@contextmanager
def standard_output() -> Iterator[BinaryIO]:
    """Standard output, kept from everything else: GNU Radio writes its log there."""
    sys.stdout.flush()
    shared = sys.stdout.fileno()
    with open(os.dup(shared), "wb", buffering=0) as private:
        if sys.stderr is not None:
            os.dup2(sys.stderr.fileno(), shared)
        try:
            yield private
        finally:
            sys.stdout.flush()
            os.dup2(private.fileno(), shared)
