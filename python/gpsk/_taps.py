# SPDX-License-Identifier: GPL-3.0-or-later
"""A user's measured channel taps, from an array or a .npy file, for mimo_channel."""

import os
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._array_checks import MOST_RX, MOST_TX
from ._npy import read_array

HOW_TO_SAVE = "save one array of shape (tx, rx, taps) with numpy.save"
MOST_SHAPE = MOST_TX, MOST_RX, 2**17 + 1


def taps_array(given: Any) -> NDArray[np.complex64]:
    """As [transmit antenna, receive antenna, delay]. A 1-D array is one link."""
    name = "taps"
    if isinstance(given, (str, os.PathLike)):
        name = os.fspath(given)
        given = read_array(name, HOW_TO_SAVE)
    try:
        taps = np.asarray(given)
    except ValueError as error:
        raise ValueError("taps is not an array of numbers") from error
    if taps.dtype.kind not in "iufc":
        raise ValueError(f"{name} holds {taps.dtype}, not numbers")
    shape = taps.shape
    taps = taps[None, None] if taps.ndim == 1 else taps
    if taps.ndim != 3 or not all(0 < n <= m for n, m in zip(taps.shape, MOST_SHAPE)):
        raise ValueError(
            f"{name} has the shape {shape}: it must be (transmit antennas, receive "
            f"antennas, taps), at most {MOST_SHAPE}, or (taps,) for one link"
        )
    with np.errstate(over="ignore"):  # the channel refuses what is not finite
        return np.ascontiguousarray(taps, np.complex64)
