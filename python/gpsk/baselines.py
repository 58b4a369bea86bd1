# SPDX-License-Identifier: GPL-3.0-or-later
"""The codes that the paper compares its own with, as codebooks for the simulator."""

import itertools
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from .gpsk_python import codebook

# The Hermitian 2x2 matrices are the real combinations of I and the Pauli matrices.
PAULI = np.array(
    [[[1, 0], [0, 1]], [[0, 1], [1, 0]], [[0, -1j], [1j, 0]], [[1, 0], [0, -1]]]
)
# The Cayley transform of a scalar takes these 8 values to 8-PSK.
CAYLEY_LEVELS = -np.tan(np.pi * (2 * np.arange(8) + 1) / 16)
# Row i has the weights of the four basis matrices in codeword i.
CAYLEY_WEIGHTS = np.array(list(itertools.product(CAYLEY_LEVELS, repeat=4)))
# A row for each basis matrix, in terms of PAULI. The paper gives no basis: this one is
# the output of tools/fit_cayley.py.
CAYLEY_BASIS = np.array(
    [
        [-0.1431, -0.1021, -0.0408, 0.1581],
        [-0.1442, 0.0116, -0.1718, -0.0958],
        [0.2004, -0.1442, -0.0538, -0.0305],
        [-0.198, -0.0817, 0.1014, -0.0915],
    ]
)


def cayley_matrices(
    basis: NDArray[np.float64], weights: NDArray[np.float64] = CAYLEY_WEIGHTS
) -> NDArray[np.complex128]:
    """V = (I + jA)^-1 (I - jA), where A is the basis summed by each row of weights."""
    skew = 1j * np.tensordot(weights @ basis, PAULI, axes=1)
    return np.asarray(np.linalg.solve(np.eye(2) + skew, np.eye(2) - skew))


def cayley() -> codebook:
    """A 2x2 Cayley code of 6 bits per slot, with a fitted basis."""
    return codebook(cayley_matrices(CAYLEY_BASIS), "cayley")


def cyclic3() -> codebook:
    """{I, A, A^2} with A = exp(2 pi j / 3) I: the best 2x2 code of three elements."""
    roots = np.exp(2j * np.pi * np.arange(3) / 3)
    return codebook(roots[:, None, None] * np.eye(2), "cyclic3")


BY_NAME: dict[str, Callable[[], codebook]] = {"cayley": cayley, "cyclic3": cyclic3}
