# SPDX-License-Identifier: GPL-3.0-or-later
"""The paper's three tables: what it prints, and what the library's codes give."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass

from ..gpsk_python import constellation

# The paper prints three decimals, some rounded and some cut off.
LAST_DIGIT = 1e-3


@dataclass(frozen=True)
class Cell:
    n: int
    column: str
    printed: float
    computed: float

    @property
    def agrees(self) -> bool:
        return abs(self.printed - self.computed) < LAST_DIGIT


@dataclass(frozen=True)
class Table:
    name: str
    title: str
    columns: tuple[str, ...]
    printed: Mapping[int, tuple[float, ...]]  # a row for each n, misprints included
    compute_row: Callable[[int], tuple[float, ...]]

    def row(self, n: int) -> list[Cell]:
        values = zip(self.columns, self.printed[n], self.compute_row(n), strict=True)
        return [Cell(n, *value) for value in values]

    def cells(self) -> list[Cell]:
        return [cell for n in self.printed for cell in self.row(n)]


def product(spec: str) -> float:
    """The diversity product, from the code's points and not from the paper's formula."""
    return float(constellation(spec).diversity_product())


def _v1_row(n: int) -> tuple[float, ...]:
    r = constellation(f"v1:{n}").layers()[1][0].radius
    gap = math.dist((r, math.sqrt(1 - r**2)), (math.sqrt(0.5), math.sqrt(0.5)))
    return r, product(f"o:{n}"), gap / 2, product(f"v1:{n}")


def _v2_row(n: int) -> tuple[float, ...]:
    r = constellation(f"v2:{n}").layers()[0][0].radius
    limits = r * math.sin(2 * math.pi / n), math.sin(math.pi / n)
    return r, *limits, product(f"v2:{n}"), product(f"o:{n}")


def _v3_row(n: int) -> tuple[float, ...]:
    return constellation(f"v3:{n}").size(), product(f"v3:{n}")


TABLES = (
    Table(
        "table1",
        "Table 1: V1(n) against O(n)",
        ("r", "product of O", "half the layer gap", "product of V1"),
        {
            4: (0.259, 0.5, 0.259, 0.259),
            6: (0.284, 0.353, 0.246, 0.246),
            8: (0.321, 0.271, 0.227, 0.227),
            10: (0.360, 0.219, 0.209, 0.209),
            12: (0.386, 0.183, 0.193, 0.183),
        },
        _v1_row,
    ),
    Table(
        "table2",
        "Table 2: V2(n) against O(n)",
        ("r", "r sin(2 pi/n)", "sin(pi/n)", "product of V2", "product of O"),
        {
            4: (0.383, 0.383, 0.707, 0.383, 0.5),
            6: (0.410, 0.355, 0.500, 0.355, 0.354),
            8: (0.447, 0.316, 0.355, 0.316, 0.271),
            10: (0.479, 0.282, 0.309, 0.282, 0.219),
            12: (0.505, 0.253, 0.259, 0.253, 0.183),
            14: (0.527, 0.229, 0.222, 0.222, 0.157),
        },
        _v2_row,
    ),
    Table(
        "table3",
        "Table 3: V3(n)",
        ("size", "product of V3"),
        {
            3: (124, 0.259),
            4: (293, 0.195),
            5: (582, 0.156),
            6: (974, 0.131),
            7: (1640, 0.112),
            8: (2438, 0.098),
            9: (3510, 0.087),
            10: (4898, 0.078),
            11: (6516, 0.071),
            12: (8433, 0.065),
            13: (10770, 0.060),
        },
        _v3_row,
    ),
)
