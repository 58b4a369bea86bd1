#!/usr/bin/python3
# SPDX-License-Identifier: GPL-3.0-or-later
"""Fit the basis of the Cayley baseline, and print it for python/gpsk/baselines.py.

It minimises the union of the paper's pairwise bounds, by stochastic gradient descent
from several random starts, and keeps the start that ends lowest.
"""

import argparse
import sys

import numpy as np
from gnuradio.gpsk import baselines, codebook, union_bound
from numpy.typing import NDArray

Basis = NDArray[np.float64]

SNR_DB = 34.0  # about where the code reaches BLER 1e-2
RX_ANTENNAS = 2  # as in the paper's figure 2
BATCH = 320  # codewords in a step; all of their pairs count
STEPS = 600
FIRST_STEP, LAST_STEP = 0.04, 0.001


def gradient(basis: Basis, weights: NDArray[np.float64]) -> Basis:
    """Of the sum of det(I + g D^H D)^-N over the differences D of these codewords."""
    rho = 10 ** (SNR_DB / 10)
    g = rho**2 / (4 * (1 + 2 * rho))
    matrices = baselines.cayley_matrices(basis, weights)
    v = matrices.reshape(-1, 4)
    cofactors = v[:, ::-1] * [1, -1, -1, 1]
    own = np.linalg.det(matrices)
    det = own[:, None] + own - v @ cofactors.T
    norm = 4 - 2 * (v @ v.conj().T).real
    # For 2x2 matrices, det(I + g D^H D) = 1 + g |D|^2 + g^2 |det D|^2.
    term = 1 + g * norm + g**2 * (det.real**2 + det.imag**2)
    slope = -RX_ANTENNAS / term ** (RX_ANTENNAS + 1)
    np.fill_diagonal(slope, 0)
    by_entry = sum(
        pull.sum(axis=1, keepdims=True) * x - pull @ x
        for pull, x in [(g * slope, v.conj()), (g**2 * slope * det.conj(), cofactors)]
    )
    # dV = -2j R dA R, with R = (I + jA)^-1 = (I + V) / 2.
    r = (matrices + np.eye(2)).transpose(0, 2, 1) / 2
    by_a = -8j * r @ np.reshape(by_entry, (-1, 2, 2)) @ r
    return np.asarray(weights.T @ np.tensordot(by_a, baselines.PAULI, ([1, 2],) * 2).real)


def descend(random: np.random.Generator) -> Basis:
    """Adam, from a random basis, with a step that shrinks."""
    basis = random.normal(scale=0.25, size=(4, 4))
    mean, power = np.zeros((2, 4, 4))
    for count, step in enumerate(np.geomspace(FIRST_STEP, LAST_STEP, STEPS), 1):
        batch = random.choice(baselines.CAYLEY_WEIGHTS, BATCH, replace=False)
        slope = gradient(basis, batch)
        mean += 0.1 * (slope - mean)
        power += 0.02 * (slope**2 - power)
        basis -= step * (mean / (1 - 0.9**count)) / np.sqrt(power / (1 - 0.98**count))
    return basis.round(4)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--starts", type=int, default=12)
    args = parser.parse_args()
    if args.starts < 1 or args.seed < 0:
        parser.error("--starts must be 1 or more, and --seed 0 or more")
    fits = []
    for start in range(args.starts):
        basis = descend(np.random.default_rng([args.seed, start]))
        code = codebook(baselines.cayley_matrices(basis))
        [bound] = union_bound(code, [SNR_DB], RX_ANTENNAS, exact=False)
        print(f"start {start}: bound {bound:.5f}", file=sys.stderr)
        fits.append((bound, basis.tolist()))
    for row in min(fits)[1]:
        print(f"{row},")


if __name__ == "__main__":
    main()
