# SPDX-License-Identifier: GPL-3.0-or-later
"""Stored arrays, and which way round they hold their antennas."""

import math
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager
from typing import Any, NamedTuple

from .metadata import check_channels

MAX_VARIABLES = 10_000  # in a .mat file
TOO_MANY = f"it has over {MAX_VARIABLES:,} variables (save the one array)"
# From a first sample and a count to the real and imaginary parts, as [count, channels].
ReadParts = Callable[[int, int], tuple[Any, Any]]


class Layout(NamedTuple):
    channels: int
    length: int
    is_interleaved: bool  # or else each channel's samples are together


class Array(NamedTuple):
    """A complex array in a file, which is not read until it is opened."""

    shape: Sequence[int]
    open: Callable[[Layout], AbstractContextManager[ReadParts]]
    stored_bytes: int


def find_layout(shape: Sequence[int], name: str) -> Layout:
    """Time is the longer axis. shape starts with the axis that changes slowest."""
    if min(shape, default=1) < 1:
        raise ValueError(f"{name}: the array is empty")
    axes = [int(size) for size in shape if size > 1]
    if len(axes) > 2:
        raise ValueError(
            f"{name}: the array has {len(axes)} dimensions (save antennas by samples)"
        )
    if len(axes) < 2:
        return Layout(1, math.prod(axes), True)
    check_channels(min(axes), f"{name}: the array's shorter side")
    return Layout(min(axes), max(axes), axes[0] > axes[1])
