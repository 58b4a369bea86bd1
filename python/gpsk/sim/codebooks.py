# SPDX-License-Identifier: GPL-3.0-or-later
"""Codebooks as NumPy arrays and .npy files."""

import hashlib
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from .. import gpsk_python as gpsk
from .._npy import read_array

HOW_TO_SAVE = "save one array of shape (size, T, T) with numpy.save"
MOST_ENTRIES = 65536 * 8 * 8  # of the largest codebook


def read_codebook(path: Path, name: str) -> gpsk.codebook:
    """The codebook in a .npy file. Pickled objects are refused, never loaded."""
    array = read_array(str(path), HOW_TO_SAVE)
    if array.size > MOST_ENTRIES:
        raise ValueError(f"{path} is larger than 65536 matrices of 8 x 8 entries")
    try:
        return gpsk.codebook(array, name)
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from error


def matrices_of(code: gpsk.codebook) -> NDArray[np.complex128]:
    """All the codewords, with shape (size, T, T)."""
    return code.matrices()


def digest(code: gpsk.codebook) -> str:
    """A hash of the matrices, rounded so that a platform's last bits do not count."""
    entries = np.rint(matrices_of(code).view(np.float64) * 1e6).astype("<i4")
    return hashlib.sha256(entries.tobytes()).hexdigest()
