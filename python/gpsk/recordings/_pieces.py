# SPDX-License-Identifier: GPL-3.0-or-later
"""Shows the pieces of a file that are samples as one file."""

import io
from collections.abc import Sequence
from typing import IO, Any


class Joined(io.RawIOBase):
    """pieces is as in Metadata. It is read once, from its start."""

    def __init__(self, file: IO[bytes], pieces: Sequence[int]) -> None:
        numbers = iter(pieces)
        self._file, self._pieces = file, zip(numbers, numbers)
        self._position = self._left = 0

    def seek(self, position: int, whence: int = 0) -> int:
        """Only forwards."""
        while self._position < position:
            if not self.readinto(bytearray(min(position - self._position, 1 << 16))):
                break
        return self._position

    def readinto(self, buffer: Any) -> int:
        room = memoryview(buffer)
        while room:
            if not self._left:
                if (piece := next(self._pieces, None)) is None:
                    break
                self._file.seek(piece[0])
                self._left = piece[1]
            elif data := self._file.read(min(self._left, len(room))):
                room[:len(data)] = data
                room, self._left = room[len(data):], self._left - len(data)
            else:
                break
        self._position += len(buffer) - len(room)
        return len(buffer) - len(room)
