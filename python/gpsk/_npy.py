# SPDX-License-Identifier: GPL-3.0-or-later
"""Reads a user's .npy file."""

import warnings
from typing import Any

import numpy as np
from numpy.typing import NDArray


def read_array(path: str, remedy: str) -> NDArray[Any]:
    """Its numbers, or ValueError. Pickled objects are refused, never loaded."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            # Mapped, so that a wrong file's shape is known before it fills the memory.
            array: NDArray[Any] = np.lib.format.open_memmap(path, "r")  # type: ignore
    except OSError as error:
        raise ValueError(f"cannot read {path}: {error.strerror}") from error
    except Exception as error:  # NumPy raises many types for a damaged header
        problem = "is not a whole .npy array of numbers"
        raise ValueError(f"{path} {problem} ({remedy})") from error
    if array.dtype.kind not in "iufc":
        raise ValueError(f"{path} holds {array.dtype}, not numbers ({remedy})")
    return array
