# SPDX-License-Identifier: GPL-3.0-or-later
"""An open recording, whatever form it is stored in."""

from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import NamedTuple

from ._misfit import FormatCheck
from .datatypes import Samples
from .metadata import Metadata

# Of decoded samples: enough to outweigh Python's cost for each chunk, and in the cache.
CHUNK_BYTES = 1 << 20


class Chunk(NamedTuple):
    """Consecutive samples, as [channels, n], and whether some were lost before them."""

    samples: Samples
    after_gap: bool


class Recording:
    """A context manager that yields a recording's samples in bounded memory.

    files lists the paths that it reads. notes holds warnings for the user; a pipe's
    are complete only once it has been read to the end. So is cut_off, which says that
    a stream's writer did not finish.
    """

    def __init__(self, name: str, metadata: Metadata, files: list[Path]) -> None:
        self.name = name
        self.datatype = metadata.datatype
        self.channels = metadata.channels
        self.sample_rate = metadata.sample_rate
        self.frequency = metadata.frequency
        self.settings = dict(metadata.settings)
        self.total_samples: int | None = None
        self.files = files
        self.notes: list[str] = []
        self.cut_off = False
        self.resources = ExitStack()
        self._checks = [FormatCheck(name, self.datatype)]
        if not self.datatype.is_complex:
            self.notes.append(f"{name}: its samples are real, so Q is taken as 0")

    def chunks(self) -> Iterator[Chunk]:
        """The samples, in order. No chunk is empty."""
        return (chunk for chunk in self.poll() if chunk is not None)

    def poll(self) -> Iterator[Chunk | None]:
        """As chunks(), with None now and then while a pipe has nothing to read."""
        raise NotImplementedError

    def misfit(self) -> str | None:
        """Why the samples read so far cannot be of their format, if they cannot."""
        return next(filter(None, (check.misfit() for check in self._checks)), None)

    def close(self) -> None:
        self.resources.close()

    def __enter__(self) -> "Recording":
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()


def chunk_samples(channels: int) -> int:
    """The samples of each channel in CHUNK_BYTES of complex64."""
    return CHUNK_BYTES // (8 * channels)


def cut_sample_note(name: str, spare_bytes: int) -> str:
    """The warning for data that ends within a sample."""
    unit = "byte" if spare_bytes == 1 else "bytes"
    return f"{name}: the last sample is cut short ({spare_bytes} {unit} ignored)"
