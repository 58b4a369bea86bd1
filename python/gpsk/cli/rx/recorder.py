# SPDX-License-Identifier: GPL-3.0-or-later
"""The block of gpsk rx --record."""

import time
from collections.abc import Sequence

from ...flowgraph import widen_buffers
from ...radios import Radio
from ...recordings import Writer
from ...recordings.blocks import RecordingSink
from ...recordings.datatypes import Samples

LONGEST_REST = 0.02  # seconds
CATCH_UP_SECONDS = 2.0  # a disk that has stalled must not prevent stopping


class Recorder(RecordingSink):
    """Writes a radio's samples in batches.

    A driver hands over a few thousand at a time, and a call of a Python block for each
    would cost as much as decoding them.
    """

    def __init__(self, writer: Writer, radio: Radio) -> None:
        super().__init__(writer)
        self._source, self._rate = radio.rx_source(), radio.rate
        assert self._source is not None
        ports = self._source.output_signature().max_streams()
        self._batch = widen_buffers(self._source, ports) // 4  # the rest is for the disk
        self._has_rested = False

    def work(self, inputs: Sequence[Samples], outputs: Sequence[Samples]) -> int:
        lacking = self._batch - len(inputs[0])
        self._has_rested = lacking > 0 and not self._has_rested
        if not self._has_rested:
            return super().work(inputs, outputs)
        time.sleep(min(lacking / self._rate, LONGEST_REST))
        return 0

    def catch_up(self) -> None:
        """Wait until the recording has all that the receiver can have read."""
        assert self._source is not None
        wanted = self._source.nitems_written(0)
        deadline = time.monotonic() + CATCH_UP_SECONDS
        while self.nitems_read(0) < wanted and time.monotonic() < deadline:
            if self.error:
                return
            time.sleep(LONGEST_REST / 4)
