# SPDX-License-Identifier: GPL-3.0-or-later
"""Pads the input of gpsk channel and trims its output, so that no sample is lost."""

import itertools
from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from ...impairments import Impairments
from ...recordings import Chunk, Recording, Writer

MEASURED_SAMPLES = 1 << 22  # over all antennas: 32 MiB, which a pipe must keep in memory


class Padded(Recording):
    """An open recording, then zeros that push its tail out of the channel's filters."""

    def __init__(self, recording: Recording) -> None:
        vars(self).update(vars(recording))
        self.padding = 0
        self.played = 0  # without the padding
        self._rest = recording.poll()

    def measure_power(self) -> float:
        """The mean power of the first samples, summed over antennas, without silence."""
        ahead, energy, active, seen = [], 0.0, 0, 0
        for chunk in filter(None, self._rest):
            ahead.append(chunk._replace(samples=chunk.samples.copy()))
            with np.errstate(over="ignore", invalid="ignore"):
                powers = (np.abs(chunk.samples).astype(np.float64) ** 2).sum(axis=0)
            powers = powers[np.isfinite(powers) & (powers > 0)]
            energy, active = energy + powers.sum(), active + powers.size
            seen += chunk.samples.size
            if seen >= MEASURED_SAMPLES:
                break
        self.check_format()
        if not active:
            raise ValueError(f"{self.name} starts with no signal (give --signal-power)")
        self._rest = itertools.chain(ahead, self._rest)
        return energy / active

    def check_format(self) -> None:
        """Raise ValueError if the samples so far cannot be of their format."""
        if problem := self.misfit():
            raise ValueError(problem)

    def poll(self) -> Iterator[Chunk | None]:
        for chunk in self._rest:
            self.played += chunk.samples.shape[1] if chunk else 0
            yield chunk
        yield Chunk(np.zeros((self.channels, self.padding), np.complex64), False)


class Trimmed(Writer):
    """Drops the surplus padding, whose length would depend on the scheduler."""

    def __init__(self, writer: Writer, source: Padded, channel: Impairments) -> None:
        self.channels = writer.channels
        self._writer, self._source, self._channel = writer, source, channel

    def write(self, samples: ArrayLike, after_gap: bool = False) -> None:
        length = self._channel.output_length(self._source.played)
        room = length - self._writer.total_samples
        self._writer.write(np.asarray(samples)[:, :room], after_gap)
