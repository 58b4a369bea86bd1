# SPDX-License-Identifier: GPL-3.0-or-later
"""GNU Radio blocks that read and write recordings, with one port for each channel.

A failure ends the flowgraph and is kept in the block's error, for the caller to raise:
an exception that left work() would print a traceback and leave the flowgraph hanging.
"""

import time
from collections.abc import Callable, Sequence

import numpy as np
import pmt
from gnuradio import gr

from .. import gpsk_python as gpsk
from ..flowgraph import widen_buffers
from .datatypes import Samples
from .recording import CHUNK_BYTES, Recording, chunk_samples
from .writer import Writer

_WORK_DONE = -1
_HOLD_SECONDS = 0.01
_RX_TIME = pmt.intern("rx_time")


def _copy(samples: Samples, outputs: Sequence[Samples]) -> None:
    if len(samples) > 1 and samples.flags.f_contiguous:  # interleaved
        gpsk._deinterleave(samples.T, outputs)
    else:
        for output, row in zip(outputs, samples):
            output[:] = row


class RecordingSource(gr.sync_block):  # type: ignore[misc]
    """Plays a recording once. The sample after a gap has rx_time on every port.

    The tag's time counts the samples played, at 1 S/s if the rate is not known.
    It waits while is_held() is true.
    """

    def __init__(
        self, recording: Recording, is_held: Callable[[], bool] = lambda: False
    ) -> None:
        super().__init__("recording_source", None, [np.complex64] * recording.channels)
        widen_buffers(self, recording.channels)
        # After a call that finds a pipe silent, the scheduler would stay away for 250 ms.
        self.set_blkd_input_timer_value(1)
        self._is_held = is_held
        self.error: Exception | None = None
        self.samples_read = 0
        self._gaps = 0
        self._sample_rate = recording.sample_rate or 1.0
        self._chunks = recording.poll()
        self._is_flowing = False
        self._held: Samples = np.empty((recording.channels, 0), np.complex64)

    def work(self, inputs: Sequence[Samples], outputs: Sequence[Samples]) -> int:
        if self._is_held():
            time.sleep(_HOLD_SECONDS)
            return 0
        first = self.samples_read
        try:
            self._play(outputs)
            return self.samples_read - first
        except StopIteration:
            pass
        except Exception as error:
            self.error, self._chunks = error, iter(())
        return self.samples_read - first or _WORK_DONE

    def _play(self, outputs: Sequence[Samples]) -> None:
        done = 0
        while done < len(outputs[0]):
            if not self._held.size:
                if done and not self._is_flowing:
                    return
                chunk = next(self._chunks)
                if chunk is None:  # lets the scheduler stop while a pipe is silent
                    return
                self._held = chunk.samples
                # After a short chunk, a pipe would make these samples wait for more.
                self._is_flowing = 2 * chunk.samples.nbytes > CHUNK_BYTES
                if chunk.after_gap:
                    self._tag_gap(len(outputs), done)
            count = min(len(outputs[0]) - done, self._held.shape[1])
            _copy(self._held[:, :count], [row[done:done + count] for row in outputs])
            self._held = self._held[:, count:]
            self.samples_read += count
            done += count

    def _tag_gap(self, ports: int, place: int) -> None:
        self._gaps += 1  # each takes a sample's time, or the tag would tell of no loss
        elapsed = (self.samples_read + self._gaps) / self._sample_rate
        seconds, fraction = divmod(min(elapsed, 2**63), 1)
        when = pmt.make_tuple(pmt.from_uint64(int(seconds)), pmt.from_double(fraction))
        for port in range(ports):
            self.add_item_tag(port, self.nitems_written(port) + place, _RX_TIME, when)


class RecordingSink(gr.sync_block):  # type: ignore[misc]
    """Writes its inputs. rx_time on any port, after the first sample, marks a gap."""

    def __init__(self, writer: Writer) -> None:
        super().__init__("recording_sink", [np.complex64] * writer.channels, None)
        self.error: Exception | None = None
        self._writer = writer

    def work(self, inputs: Sequence[Samples], outputs: Sequence[Samples]) -> int:
        try:
            return self._record(inputs)
        except Exception as error:
            self.error = error
            return _WORK_DONE

    def _record(self, inputs: Sequence[Samples]) -> int:
        count, first = len(inputs[0]), self.nitems_read(0)
        gaps = {
            tag.offset - first
            for port in range(len(inputs))
            for tag in self.get_tags_in_window(port, 0, count, _RX_TIME)
        }
        step = chunk_samples(len(inputs))
        edges = sorted({*range(0, count, step), count, *gaps})
        for start, stop in zip(edges, edges[1:]):
            interleaved = gpsk._interleave([row[start:stop] for row in inputs])
            self._writer.write(interleaved.T, after_gap=start in gaps)
        return count
