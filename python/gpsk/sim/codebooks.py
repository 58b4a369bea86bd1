# SPDX-License-Identifier: GPL-3.0-or-later
"""Codebooks as NumPy arrays and .npy files."""

import hashlib
import warnings
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from .. import gpsk_python as gpsk

HOW_TO_SAVE = "save one array of shape (size, T, T) with numpy.save"
MOST_ENTRIES = 65536 * 8 * 8  # of the largest codebook


def read_codebook(path: Path, name: str) -> gpsk.codebook:
    """The codebook in a .npy file. Pickled objects are refused, never loaded."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            # Mapped, so that a wrong file's shape is known before it fills the memory.
            array = np.lib.format.open_memmap(str(path), "r")  # type: ignore
    except OSError as error:
        raise ValueError(f"cannot read {path}: {error.strerror}") from error
    except Exception as error:  # NumPy raises many types for a damaged header
        problem = "is not a whole .npy array of numbers"
        raise ValueError(f"{path} {problem} ({HOW_TO_SAVE})") from error
    if array.dtype.kind not in "iufc":
        raise ValueError(f"{path} holds {array.dtype}, not numbers ({HOW_TO_SAVE})")
    if array.size > MOST_ENTRIES:
        raise ValueError(f"{path} is larger than 65536 matrices of 8 x 8 entries")
    try:
        return gpsk.codebook(array, name)
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from error


def matrices_of(code: gpsk.codebook) -> NDArray[np.complex128]:
    """All the codewords, with shape (size, T, T)."""
    return np.array([code.matrix(index) for index in range(code.size())])


def digest(code: gpsk.codebook) -> str:
    """A hash of the matrices, rounded so that a platform's last bits do not count."""
    entries = np.rint(matrices_of(code).view(np.float64) * 1e6).astype("<i4")
    return hashlib.sha256(entries.tobytes()).hexdigest()
