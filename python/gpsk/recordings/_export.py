# SPDX-License-Identifier: GPL-3.0-or-later
"""Writes what other programs play: bare samples, in a file for each antenna, or WAV."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

from ..files import Batch, check_output, is_stream
from . import _wav
from .datatypes import (
    _BLADERF,
    USUAL_FORMATS,
    Datatype,
    Samples,
    find_datatype,
    guess_datatype,
)
from .document import shown
from .metadata import COLLECTION, DATA, META
from .writer import Writer, check_recording_output, standard_output, write_all

WAV = _wav.FORMAT


@dataclass(frozen=True)
class Export:
    """Where such samples go. No paths stands for standard output."""

    datatype: Datatype
    is_wav: bool
    paths: list[Path]
    antennas: int

    @contextmanager
    def create(self, sample_rate: float, frequency: float | None) -> Iterator[Writer]:
        """As with create_recording, files appear only if the with-block succeeds."""

        def header(data_bytes: int | None) -> bytes:
            return _wav.format_header(self.antennas, sample_rate, frequency, data_bytes)

        with Batch() as batch, ExitStack() as stack:
            files = [stack.enter_context(batch.open(path)) for path in self.paths]
            files = files or [stack.enter_context(standard_output())]
            if self.is_wav:
                write_all(files[0], header(None))
            writer = _BareWriter(files, self.antennas, self.datatype)
            yield writer
            if self.is_wav and self.paths and not is_stream(self.paths[0]):
                files[0].seek(0)
                length = writer.total_samples * self.antennas * self.datatype.size
                write_all(files[0], header(length))


def _implied_by(name: str) -> Datatype | str | None:
    return WAV if name.lower().endswith("." + WAV) else guess_datatype(name)


def plan_export(
    name: str, format: str | None, antennas: int, typed: str | None = None
) -> Export | None:
    """The export that a format or else the name's extension asks for, or None.

    typed is the path that a name of "-" stands for. Raises ValueError if it cannot be
    written.
    """
    implied = _implied_by(typed or name)
    chosen = implied
    if format is not None:
        chosen = WAV if format.lower() == WAV else find_datatype(format)
        if chosen is None or not (isinstance(chosen, str) or chosen.is_complex):
            raise ValueError(
                f"--format {shown(format)} is unknown: use {WAV}, {USUAL_FORMATS}"
            )
        is_sigmf = name.lower().endswith((META, DATA, COLLECTION))
        if is_sigmf or implied not in (None, chosen):
            raise ValueError(
                f"{typed or name} is no name for --format {format} (change either)"
            )
    if chosen is None:
        return None
    paths = [] if name == "-" else [Path(name)]
    if name == "-":
        check_recording_output(name)
    else:
        check_output(paths[0])
    if chosen not in (WAV, _BLADERF) and antennas > 1:  # those two interleave
        if not paths or is_stream(paths[0]):
            raise ValueError("bare samples in a pipe are of one antenna (give --tx 1)")
        paths = [paths[0].with_stem(f"{paths[0].stem}.{n}") for n in range(antennas)]
        for path in paths:
            check_output(path)
    datatype = find_datatype("ci16") if isinstance(chosen, str) else chosen
    assert datatype is not None
    return Export(datatype, chosen == WAV, paths, antennas)


class _BareWriter(Writer):
    def __init__(self, files: Sequence[BinaryIO], channels: int, datatype: Datatype):
        super().__init__(files[0], channels)
        self._files, self._datatype = files, datatype

    def _put_samples(self, interleaved: Samples) -> None:
        width = self.channels // len(self._files)
        for n, file in enumerate(self._files):
            columns = interleaved[:, n * width:(n + 1) * width]
            write_all(file, self._datatype.encode(columns.T))
