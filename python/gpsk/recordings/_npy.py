# SPDX-License-Identifier: GPL-3.0-or-later
"""NumPy's .npy, with one complex array."""

import io
import warnings

import numpy as np

from ._arrays import find_layout
from ._source import Source, unread
from .datatypes import Datatype
from .document import shown
from .metadata import Capture, Metadata

SIGNATURE = rb"\x93NUMPY"

_MAX_HEADER_BYTES = 10_000  # NumPy's own limit


def describe(source: Source) -> list[Metadata]:
    is_first_version = source.read(6, 1) == b"\1"
    width = 2 if is_first_version else 4
    length = width + int.from_bytes(source.read(8, width), "little")
    header = io.BytesIO(source.read(8, min(length, _MAX_HEADER_BYTES)))
    npy = np.lib.format
    parse = npy.read_array_header_1_0 if is_first_version else npy.read_array_header_2_0
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            shape, is_fortran, dtype = parse(header)  # type: ignore[no-untyped-call]
    except Exception as error:  # NumPy raises many types for a damaged header
        raise source.wrong("the .npy file's header is damaged") from error
    if dtype.kind != "c" or dtype.itemsize > 16:
        raise source.wrong(
            f"the array holds {shown(dtype.name)}, not complex64 or complex128 (save "
            "I + 1j * Q)"
        )
    datatype = Datatype(True, np.dtype(f"{dtype.str[0]}f{dtype.itemsize // 2}"))
    layout = find_layout(shape[::-1] if is_fortran else shape, source.name)
    parts = 1 if layout.is_interleaved else layout.channels
    channels, start = layout.channels // parts, 8 + length
    size = layout.length * channels * datatype.size
    if parts > 1:
        source.file("a .npy array with each antenna's samples together")
    if source.size is not None and source.size < start + parts * size:
        if source.size <= start + (parts - 1) * size:
            raise source.wrong("the .npy file is cut off before its last antenna")
        source.note("it ends before the array does")
    elif source.size is not None and source.size > start + parts * size:
        source.note(unread(source.size - start - parts * size, "after its first array"))
    return [
        Metadata(datatype, channels, captures=[Capture(0, place)], data_bytes=size)
        for place in range(start, start + parts * size, size)
    ]
