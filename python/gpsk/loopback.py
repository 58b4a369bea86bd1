# SPDX-License-Identifier: GPL-3.0-or-later
"""Bytes through mapper, encoder, fading channel, decoder and demapper, in a flowgraph."""

from dataclasses import dataclass

import numpy as np
from gnuradio import gr
from numpy.typing import NDArray

from . import gpsk_python as gpsk
from ._specs import CodeOrSpec, as_constellation
from .flowgraph import run_flowgraph

Bytes = NDArray[np.uint8]


@dataclass(frozen=True)
class Link:
    """Block Rayleigh fading, drawn afresh for each frame.

    Codes of one block length meet the same gains and the same noise in each slot.
    """

    snr_db: float
    seed: int = 0
    rx_antennas: int = 2
    frame_len: int = 127

    def __str__(self) -> str:
        return (
            f"Rayleigh fading, new every {self.frame_len} codewords; "
            f"{self.rx_antennas} receive antennas; SNR {self.snr_db:g} dB"
        )


@dataclass(frozen=True)
class Reception:
    """What came out of a link."""

    code: gpsk.constellation
    data: Bytes
    wrong: NDArray[np.bool_]  # for each byte
    errors: int  # in codewords, as trials is
    trials: int
    seconds: float

    @property
    def bler(self) -> float | None:
        """The block error rate, or None if nothing was sent."""
        return self.errors / self.trials if self.trials else None


def send(data: Bytes, code: CodeOrSpec, link: Link) -> Reception:
    """Send bytes differentially, from as many antennas as the code allows."""
    code = as_constellation(code)
    tx_antennas = code.block_length()
    # A fade that changed within a frame would cost a codeword at any SNR.
    coherence = (1 + link.frame_len) * code.block_length()
    source, sink = _Source(data), _Sink()
    mapper, errors = gpsk.mapper(code), gpsk.error_rate(code)
    encoder = gpsk.encoder(code, frame_len=link.frame_len)
    channel = gpsk.fading_channel(
        tx_antennas, link.rx_antennas, link.snr_db, coherence=coherence, seed=link.seed
    )
    decoder = gpsk.decoder(code, link.rx_antennas, frame_len=link.frame_len)

    graph = gr.top_block()
    graph.connect(source, mapper, encoder)
    for port in range(tx_antennas):
        graph.connect((encoder, port), (channel, port))
    for port in range(link.rx_antennas):
        graph.connect((channel, port), (decoder, port))
    graph.connect(decoder, gpsk.demapper(code), sink)
    graph.connect(mapper, (errors, 0))
    graph.connect(decoder, (errors, 1))
    seconds = run_flowgraph(graph)

    received = np.frombuffer(sink.data, np.uint8)[: data.size]  # without the padding
    return Reception(
        code, received, received != data, errors.block_errors(), errors.blocks(), seconds
    )


# GNU Radio's vector source and sink go through lists, at a Python object for each byte.
class _Source(gr.sync_block):  # type: ignore[misc]
    def __init__(self, data: Bytes) -> None:
        super().__init__("array_source", None, [np.uint8])
        self._rest = data

    def work(self, inputs: list[Bytes], outputs: list[Bytes]) -> int:
        count = min(self._rest.size, outputs[0].size)
        outputs[0][:count], self._rest = self._rest[:count], self._rest[count:]
        return count or int(gr.WORK_DONE)


class _Sink(gr.sync_block):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__("array_sink", [np.uint8], None)
        self.data = bytearray()

    def work(self, inputs: list[Bytes], outputs: list[Bytes]) -> int:
        self.data += inputs[0].tobytes()
        return inputs[0].size
