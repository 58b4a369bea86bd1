# SPDX-License-Identifier: GPL-3.0-or-later
"""Makes a file's repair packets, and restores lost data from them."""

from array import array
from collections.abc import Callable, Iterator

import numpy as np
from numpy.typing import NDArray

from .. import gpsk_python as gpsk
from ._layout import MOST_ROWS, Layout
from ._store import SparseFile, Store
from .packets import Identity, RepairPacket

WINDOW_BYTES = 1 << 15  # of each stripe at a time, so 4 MiB in all
MOST_LAYOUTS = 4  # of one file, from senders with different options

Reader = Callable[[int, int], bytes]  # so many bytes from an offset, or fewer at the end


def repair_pdus(
    file: Identity, read: Reader, layout: Layout, stripes: range
) -> Iterator[bytes]:
    """These repair stripes, counted from 0. Each reads the file anew, to keep nothing."""
    length, blocks = layout.packet_size, layout.blocks
    step = WINDOW_BYTES // length
    for stripe in stripes:
        index = layout.stripes + stripe % (MOST_ROWS - layout.stripes)
        for place in range(0, blocks, step):
            first, count = layout.block_at(index, place), min(step, blocks - place)
            row = gpsk._repair_row(_window(read, layout, first, count), index)
            for n in range(count):
                block, data = (first + n) % blocks, row[n * length:(n + 1) * length]
                yield RepairPacket(file, layout.stripes, index, block, data).encode()


def _window(read: Reader, layout: Layout, first: int, count: int) -> NDArray[np.uint8]:
    """For each stripe, the packets of count blocks from the first on, end to end."""
    length, blocks = layout.packet_size, layout.blocks
    rows = np.zeros((layout.stripes, count * length), np.uint8)
    for stripe, row in enumerate(rows):
        place, start = layout.place(stripe, first), stripe * blocks * length
        straight = min(count, blocks - place) * length
        data = read(start + place * length, straight)
        row.data[:len(data)] = data
        if straight < len(row):  # the rest is at the stripe's start
            data = read(start, len(row) - straight)
            row.data[straight:straight + len(data)] = data
    return rows


class _Block:
    """A block with gaps, for which a repair packet has come."""

    __slots__ = ("gaps", "indices", "stored_at")

    def __init__(self, gaps: bytearray) -> None:
        self.gaps = gaps  # the stripes whose packet is not whole
        self.indices = bytearray()  # of the repair packets that are held
        self.stored_at = array("q")


class Repairs:
    """Holds repair packets on disk until a block has enough to fill its gaps.

    A packet costs at most one look at each of its block's packets, and what is kept
    follows the packets that came, whatever their headers claim.
    """

    def __init__(self, file: SparseFile, store: Store) -> None:
        self.restored = 0  # bytes
        self._file, self._store = file, store
        self._layouts: dict[Layout, dict[int, _Block]] = {}

    def add(self, packet: RepairPacket) -> None:
        layout = packet.layout()
        if layout not in self._layouts and len(self._layouts) == MOST_LAYOUTS:
            del self._layouts[min(self._layouts, key=lambda x: len(self._layouts[x]))]
        blocks = self._layouts.setdefault(layout, {})
        if (block := blocks.get(packet.block)) is None:
            spans = (layout.span(j, packet.block) for j in range(layout.stripes))
            gaps = bytearray(j for j, x in enumerate(spans) if not self._file.has(*x))
            block = blocks[packet.block] = _Block(gaps)
        if block.gaps and packet.index not in block.indices:
            block.indices.append(packet.index)
            block.stored_at.append(self._store.append(packet.data))
            self._restore_if_enough(layout, packet.block, block)

    def notice(self, start: int, stop: int) -> None:
        """These bytes have arrived, which may leave a block with few enough gaps."""
        for layout, blocks in self._layouts.items():
            length = layout.packet_size
            for packet in range(start // length, (stop - 1) // length + 1):
                stripe, place = divmod(packet, layout.blocks)
                number = layout.block_at(stripe, place)
                block = blocks.get(number)
                if block and stripe in block.gaps:
                    if self._file.has(*layout.span(stripe, number)):
                        block.gaps.remove(stripe)
                        self._restore_if_enough(layout, number, block)

    def _restore_if_enough(self, layout: Layout, number: int, block: _Block) -> None:
        if not 0 < len(block.gaps) <= len(block.indices):
            return
        spares = dict(zip(block.gaps, zip(block.indices, block.stored_at)))
        del block.gaps[:], block.indices[:], block.stored_at[:]
        length = layout.packet_size
        indices = list(range(layout.stripes))
        packets = []
        for stripe in range(layout.stripes):
            if stripe in spares:
                indices[stripe], stored_at = spares[stripe]
                packets.append(self._store.read(stored_at, length))
            else:
                data = self._file.read(*layout.span(stripe, number))
                packets.append(data.ljust(length, b"\0"))
        rows = np.frombuffer(bytearray().join(packets), np.uint8).reshape(-1, length)
        gpsk._restore_rows(rows, indices)
        for stripe in spares:
            start, stop = layout.span(stripe, number)
            data = rows[stripe, :stop - start].tobytes()
            self.restored += self._file.write(start, data)
