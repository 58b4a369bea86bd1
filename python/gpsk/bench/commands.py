# SPDX-License-Identifier: GPL-3.0-or-later
"""gpsk tx, channel and rx timed on one file's samples, and packet_rx on the same.

The commands run in this process, so that Python's start is not counted.
"""

import io
import json
import subprocess
import time
from contextlib import redirect_stdout
from functools import cached_property
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
from gnuradio import blocks

from .. import gpsk_python as gpsk
from ..cli import make_parser
from ..flowgraph import run_flowgraph
from ..recordings import open_recording
from .flowgraphs import Bench, payloads

CODE = "v2:8"  # as in the row of packet_rx
ANTENNAS = 2
PACKET_BYTES = 1024
CHANNEL = "--rx", ANTENNAS, "--snr", 20, "--fading", "fixed"  # no packet is lost


class Transfer:
    """A file of so many packets, as sent and as heard, in a temporary folder.

    Each public method returns the samples of one antenna for each second of CPU time.
    """

    def __init__(self, packets: int) -> None:
        self._scratch = TemporaryDirectory(prefix="gpsk-bench-")
        self._folder = Path(self._scratch.name)
        (self._folder / "file").write_bytes(b"".join(payloads(packets, PACKET_BYTES)))
        self._packets = packets
        self._send("sent")
        self._samples = int(self._fade("heard")[0]["samples"])

    def tx(self) -> float:
        return self._samples / self._send("spare")[1]

    def channel(self) -> float:
        return self._samples / self._fade("spare")[1]

    def rx_from_file(self) -> float:
        return self._receive(self._folder / "heard")

    def rx_from_pipe(self) -> float:
        """The time of the process that fills the pipe is not counted."""
        command = ["cat", str(self._folder / "heard.sigmf-data")]
        with subprocess.Popen(command, stdout=subprocess.PIPE) as cat:
            assert cat.stdout is not None
            pipe = f"/dev/fd/{cat.stdout.fileno()}"
            layout = "--format", "cf32", "--channels", ANTENNAS
            return self._receive(pipe, *layout, "--code", CODE, "--tx", ANTENNAS)

    def packet_rx(self) -> float:
        """Like the commands' time, it includes making the block."""
        bench, sources = Bench(self._samples), self._sources
        start = time.process_time()
        modem = gpsk.packet_rx(gpsk.constellation(CODE), ANTENNAS, ANTENNAS)
        for port, source in enumerate(sources):
            source.rewind()
            source.set_max_output_buffer(-1)  # a run sets it, and it would then prevail
            bench.wire(source, (modem, port))
        run_flowgraph(bench.graph)
        seconds = time.process_time() - start
        if modem.packets_ok() != self._packets:
            raise RuntimeError(f"packet_rx read {modem.packets_ok()} of {self._packets}")
        return self._samples / seconds

    @cached_property
    def _sources(self) -> list[Any]:
        with open_recording(str(self._folder / "heard")) as recording:
            rows = np.hstack([samples for samples, _ in recording.chunks()])
        return [blocks.vector_source_c(row) for row in rows]

    def _send(self, out: str) -> tuple[Any, float]:
        file = self._folder / "file"
        return self._run("tx", file, "--code", CODE, "--out", self._folder / out)

    def _fade(self, out: str) -> tuple[Any, float]:
        return self._run("channel", self._folder / "sent", self._folder / out, *CHANNEL)

    def _receive(self, *source: object) -> float:
        out = self._folder / "spare"
        _, seconds = self._run("rx", *source, "--workers", 0, "--out", out)
        return self._samples / seconds

    def _run(self, *words: object) -> tuple[Any, float]:
        """A command's report and its CPU time. One that fails raises."""
        args = make_parser().parse_args([*map(str, words), "--json"])
        with redirect_stdout(io.StringIO()) as report:
            start = time.process_time()
            args.run(args)
            seconds = time.process_time() - start
        for path in self._folder.glob("spare*"):
            path.unlink()
        return json.loads(report.getvalue()), seconds
