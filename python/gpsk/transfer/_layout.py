# SPDX-License-Identifier: GPL-3.0-or-later
"""How a file's packets are dealt to the blocks of the erasure code.

The file is cut into stripes of one packet for each block, so a run of losses touches all
blocks alike. Repair packets go in further stripes. docs/transfer.md specifies this.
"""

import math
from bisect import bisect_left
from dataclasses import dataclass

MOST_ROWS = 256  # data and repair packets in a block, as the field has 256 elements
USUAL_STRIPES = 128
MOST_PERCENT = 1000
_GOLDEN = 2654435769  # 2^32 over the golden ratio
_RISK = 0.01  # that the advised repair leaves a file incomplete


def _divide_up(dividend: int, divisor: int) -> int:
    return -(-dividend // divisor)


@dataclass(frozen=True)
class Layout:
    """A file of size bytes, in so many stripes of data."""

    size: int
    packet_size: int
    stripes: int

    @staticmethod
    def choose(size: int, packet_size: int, percent: float) -> "Layout":
        """Up to 100% all runs have one layout, so their repair packets add up."""
        packet_size = min(packet_size, size)
        packets = _divide_up(size, packet_size)
        most = min(USUAL_STRIPES, int(MOST_ROWS * 100 / (100 + percent)))
        return Layout(size, packet_size, _divide_up(packets, _divide_up(packets, most)))

    @property
    def blocks(self) -> int:
        return _divide_up(self.size, self.packet_size * self.stripes)

    def repair_stripes(self, percent: float) -> int:
        return min(math.ceil(self.stripes * percent / 100), MOST_ROWS - self.stripes)

    def place(self, stripe: int, block: int) -> int:
        """Where in a stripe the block's packet is."""
        return (block + self._turn(stripe)) % self.blocks

    def block_at(self, stripe: int, place: int) -> int:
        return (place - self._turn(stripe)) % self.blocks

    def span(self, stripe: int, block: int) -> tuple[int, int]:
        """A data packet's first byte and the one after its last, within the file."""
        start = (stripe * self.blocks + self.place(stripe, block)) * self.packet_size
        return min(start, self.size), min(start + self.packet_size, self.size)

    def _turn(self, stripe: int) -> int:
        # Unturned, an interferer with the period of a stripe would take a whole block.
        return stripe * stripe * _GOLDEN % 2**32 * self.blocks >> 32


def sufficient_percent(size: int, packet_size: int, loss: float) -> int | None:
    """The least repair that makes up for independent losses 99 times in 100."""

    def suffices(percent: int) -> bool:
        layout = Layout.choose(size, packet_size, percent)
        rows = layout.stripes + layout.repair_stripes(percent)
        block_fails = sum(
            math.comb(rows, heard) * (1 - loss) ** heard * loss ** (rows - heard)
            for heard in range(layout.stripes)
        )
        return layout.blocks * block_fails <= _RISK

    percents = range(1, MOST_PERCENT + 1)
    place = bisect_left(percents, True, key=suffices)
    return percents[place] if place < len(percents) else None
