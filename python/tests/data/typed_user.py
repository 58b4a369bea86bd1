# SPDX-License-Identifier: GPL-3.0-or-later
"""A user's program. It runs, and mypy --strict finds just the errors that are ignored."""

from pathlib import Path

import numpy as np
from gnuradio import gpsk
from numpy.typing import NDArray
from typing_extensions import assert_type

Samples = NDArray[np.complex64]

code = gpsk.constellation([[gpsk.ring(0.6, 4), (0.8, 4)]])
assert_type(len(code), int)
assert_type(code.matrices(), NDArray[np.complex128])
assert_type(code.layers()[0][0].radius, float)
assert_type(code.label(np.int64(3)), int)

sent = assert_type(gpsk.encode("o:4", [1, 2]), Samples)
assert_type(gpsk.decode(code, gpsk.fade(sent, 1, 10)), NDArray[np.int32])
assert_type(gpsk.fade(sent, 1, 10, return_gains=True), tuple[Samples, Samples])
packets, counts = gpsk.decode_packets(None, gpsk.encode_packets(code, b"", fec="none"))
assert_type([each.payload for each in packets], list[bytes])
assert_type(counts.packets_ok, int)

assert_type(gpsk.sim.simulate("o:4", 0), gpsk.sim.Point)
assert_type(gpsk.sim.simulate(code, np.arange(2.0)), list[gpsk.sim.Point])
assert_type(gpsk.union_bound("o:4", np.arange(2.0)), list[float])
assert_type(gpsk.packet_tx("o:4").codewords(b"x", 0), NDArray[np.int32])
gpsk.packet_rx(None, known_codes=[code, "o:4"]).set_min_output_buffer(1)
gpsk.packet_link(fec="none").sps = 2


def not_called() -> None:
    gpsk.decoder(Path("mine.json"))
    gpsk.decoder(4)  # type: ignore[arg-type]
    gpsk.decoder(code, rx_antennas=1.5)  # type: ignore[arg-type]
    gpsk.decoder(code, antennas=2)  # type: ignore[call-arg]
    gpsk.encoder(None)  # type: ignore[arg-type]
    gpsk.encoder(code).invalid()  # type: ignore[attr-defined]
    gpsk.packet_link(feck="none")  # type: ignore[call-arg]
    gpsk.encode_packets(code, [1])  # type: ignore[list-item]
    gpsk.decoded(code, sent)  # type: ignore[attr-defined]
    counts.packets_ok = 0  # type: ignore[misc]
