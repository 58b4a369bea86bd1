# SPDX-License-Identifier: GPL-3.0-or-later
"""Choose the shape of each gray:B, for the table in lib/code/gray.cc.

The best shape needs the least SNR for its bits, each judged alone, to carry 3/4 of their
worth through white noise. The table is a wire format, so a better one needs a new name.

Usage: gray_search.py [B...]
"""

import itertools
import sys
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

CODE_RATE = 0.75
TRIALS = 6000
Floats = NDArray[np.float64]


def gray_bits(count: int) -> Floats:
    """A row for each number of that many bits: its Gray code, highest bit first."""
    numbers = np.arange(2**count)[:, None]
    return np.array((numbers ^ numbers >> 1) >> np.arange(count)[::-1] & 1, np.float64)


@dataclass(frozen=True)
class Shape:
    bits: int
    layer_bits: int
    spread_percent: int
    lending_layers: int  # at each end, whose narrower ring lends a bit to the wider

    def rings(self, layer: int) -> list[tuple[float, int]]:
        """Each ring's radius and bits."""
        count, rest = 2**self.layer_bits, self.bits - self.layer_bits
        angle = (
            np.pi / 4 * (1 + self.spread_percent / 100 * (2 * layer + 1 - count) / count)
        )
        wider = (rest + 1) // 2 + (min(layer, count - 1 - layer) < self.lending_layers)
        first = wider if 2 * layer < count else rest - wider
        return [(np.cos(angle), first), (np.sin(angle), rest - first)]

    def information(self, snr_db: float) -> float:
        """The mutual information of the label's bits, summed."""
        random, count = np.random.default_rng(0), 2**self.layer_bits
        layers = np.arange(TRIALS) % count
        turns = random.random((2, TRIALS))
        variance = 10 ** (-snr_db / 10) / 2
        heard = random.normal(0, (variance / 2) ** 0.5, (2, TRIALS, 2)) @ [1, 1j]
        for layer, k in itertools.product(range(count), range(2)):
            (radius, bits), sent = self.rings(layer)[k], layers == layer
            angles = 2 * np.pi * (np.floor(turns[k, sent] * 2**bits) + 0.5) / 2**bits
            heard[k, sent] = (heard[k, sent] + radius) * np.exp(1j * angles)

        total, ones = np.zeros(TRIALS), np.zeros((TRIALS, self.bits))
        for layer in range(count):
            sums, shares = [], []
            for k, (radius, bits) in enumerate(self.rings(layer)):
                points = radius * np.exp(
                    2j * np.pi * (np.arange(2**bits) + 0.5) / 2**bits
                )
                odds = np.exp(-abs(heard[k, :, None] - points) ** 2 / variance) + 1e-100
                sums.append(odds.sum(axis=1))
                shares.append(odds @ gray_bits(bits) / sums[k][:, None])
            prefix = np.tile(gray_bits(self.layer_bits)[layer], (TRIALS, 1))
            weight = sums[0] * sums[1]
            total += weight
            ones += weight[:, None] * np.hstack([prefix, shares[0], shares[1][:, ::-1]])
        p = np.clip(ones / total[:, None], 1e-12, 1 - 1e-12)
        return float(
            self.bits + (p * np.log2(p) + (1 - p) * np.log2(1 - p)).sum() / TRIALS
        )


def best_shape(bits: int) -> Shape:
    near = round(bits / 3 - 1)
    shapes = [
        Shape(bits, layer_bits, spread, lending)
        for layer_bits in range(max(near - 1, 0), near + 2)
        for spread in (range(65, 90, 5) if layer_bits else [0])
        for lending in range(min(2**layer_bits // 4 + 1, 5))
    ]
    best, snr_db = shapes[len(shapes) // 2], 1.5 * bits
    for _ in range(6):  # a bit costs about 2 dB
        snr_db += 2 * (CODE_RATE * bits - best.information(snr_db))
    return max(shapes, key=lambda shape: shape.information(snr_db))


if __name__ == "__main__":
    for argument in sys.argv[1:] or range(4, 17):
        print(best_shape(int(argument)), flush=True)
