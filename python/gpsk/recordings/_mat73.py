# SPDX-License-Identifier: GPL-3.0-or-later
"""MATLAB's -v7.3 files, which are HDF5. A complex array is a compound dataset."""

import itertools
import math
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

from ._arrays import MAX_VARIABLES, TOO_MANY, Array, Layout, ReadParts
from ._source import Source
from .stores import most_unpacked_bytes

_MAX_CHUNK_BYTES = 64 << 20  # HDF5 inflates a chunk whole
_DAMAGE = (OSError, RuntimeError, LookupError, TypeError, ValueError, OverflowError)


class _Refused(Exception):
    """Not one of _DAMAGE, so that its message is kept."""


def complex_arrays(source: Source) -> dict[str, Array]:
    import h5py  # slow to load

    arrays = {}
    with _open_file(source) as file:
        names = list(itertools.islice(file, MAX_VARIABLES + 1))
        if len(names) > MAX_VARIABLES:
            raise _Refused(TOO_MANY)
        for name in names:
            if not isinstance(file.get(name, getlink=True), h5py.HardLink):
                continue  # it could lead to another file
            item = file[name]
            if isinstance(item, h5py.Dataset) and _is_complex(item) and item.size > 1:
                opener, size = partial(_open, source, name), item.id.get_storage_size()
                arrays[str(name)] = Array(item.shape, opener, size)
    return arrays


def _is_complex(dataset: Any) -> bool:
    dtype = dataset.dtype
    return dtype.names == ("real", "imag") and all(dtype[i].kind in "fiu" for i in (0, 1))


@contextmanager
def _open_file(source: Source) -> Iterator[Any]:
    import h5py

    try:
        with h5py.File(source.path, "r", rdcc_nbytes=_MAX_CHUNK_BYTES) as file:
            yield file
    except _Refused as error:
        raise source.wrong(str(error)) from error
    except _DAMAGE as error:
        raise source.wrong("the .mat file is cut off or damaged") from error


@contextmanager
def _open(source: Source, name: str, layout: Layout) -> Iterator[ReadParts]:
    with _open_file(source) as file:
        dataset = file[name]
        item_bytes = dataset.dtype.itemsize
        if dataset.is_virtual or dataset.external:
            raise _Refused("its array is kept in other files (save it again)")
        if math.prod(dataset.chunks or ()) * item_bytes > _MAX_CHUNK_BYTES:
            raise _Refused(f"its chunks have over {_MAX_CHUNK_BYTES >> 20} MiB")
        if math.prod(dataset.shape) * item_bytes > most_unpacked_bytes(source.size or 0):
            raise _Refused("its array is far larger than the file could hold")
        axis = max(i for i, size in enumerate(dataset.shape) if size == layout.length)

        def read(first: int, count: int) -> tuple[Any, Any]:
            values = dataset[(slice(None),) * axis + (slice(first, first + count),)]
            if layout.is_interleaved:
                values = values.reshape(count, -1)
            else:
                values = values.reshape(-1, count).T
            return values["real"], values["imag"]

        yield read
