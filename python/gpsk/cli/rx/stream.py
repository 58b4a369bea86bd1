# SPDX-License-Identifier: GPL-3.0-or-later
"""gpsk rx --stream: passes datagrams on as they come, and counts those that do not."""

from contextlib import ExitStack, suppress
from pathlib import Path

from ...files import Batch, check_output
from ...gpsk_python import packet_rx
from ...recordings.writer import standard_output
from ...transfer._datagrams import Sink, is_udp, open_udp_sink
from ...transfer._stream import StreamCollector
from ..common.console import printable
from ..common.errors import STDOUT_NAME
from ..common.rates import RateLine
from .delivery import Delivery, Outcome


class StreamDelivery(Delivery):
    taker: StreamCollector

    def __init__(self, name: str, timeout: float, is_live: bool) -> None:
        self._name = name
        self._output, self._batch = ExitStack(), Batch()
        self.taker = StreamCollector(self._open(name), timeout, is_live)
        self._line: RateLine | None = None

    def show_progress(self, modem: packet_rx, total_samples: int | None) -> None:
        if self._line is None:
            self._line = RateLine("receiving", self._describe)
        self._line.update(self.taker.bytes)

    def end_progress(self) -> None:
        if self._line is not None:
            self._line.close()

    def is_behind(self) -> bool:
        return self.taker.sink.is_full()

    def is_empty(self) -> bool:
        return self.taker.counts()["packets"] == 0

    def why_foreign(self) -> str | None:
        if self.taker.file_packets:
            return "the packets are a file, and not a stream (leave out --stream)"
        return None

    def save(self, was_interrupted: bool) -> Outcome:
        self.taker.finish(wait=not was_interrupted)
        counts, problem = self.taker.counts(), self._shortfall()
        out = None if self.is_empty() else self._keep(is_whole=problem is None)
        if problem and out != self._name:
            problem += f"; the rest is in {out}, and {self._name} is untouched"
        whole = bool(out and not problem)
        fields = {"complete": whole, "out": out, "bytes": self.taker.bytes, **counts}
        if out is None:
            return Outcome(fields)
        amount = f"{self.taker.bytes:,} in {counts['datagrams']:,} datagram(s)"
        rows = [("stream", printable(out)), ("bytes", amount)]
        rows.append(("losses", self._describe()))
        if counts["restarts"]:
            rows.append(("restarts", f"{counts['restarts']:,}, of the sender"))
        return Outcome(fields, rows, problem)

    def close(self) -> None:
        with suppress(OSError):  # a file that save() has not kept is discarded
            self._output.close()
        self._batch.__exit__(Exception)

    def _open(self, name: str) -> Sink:
        enter = self._output.enter_context
        if is_udp(name):
            return enter(open_udp_sink(name))
        if name == "-":
            return Sink(enter(standard_output()).fileno(), STDOUT_NAME)
        check_output(Path(name))
        return Sink(enter(self._batch.open(Path(name))).fileno(), name)

    def _keep(self, is_whole: bool) -> str:
        """Close the output, and return its name. A stream with gaps replaces no file."""
        self._output.close()
        with self._batch:
            names = [] if is_whole else self._batch.spare_existing()
        return str(names[0]) if names and names[0] != Path(self._name) else self._name

    def _describe(self) -> str:
        counts = self.taker.counts()
        text = (
            f"{counts['repaired_packets']:,} packet(s) repaired, "
            f"{counts['lost_packets']:,} lost"
        )
        if counts["dropped_datagrams"]:
            text += f"; {counts['dropped_datagrams']:,} datagram(s) not written"
        return text

    def _shortfall(self) -> str | None:
        counts, problems = self.taker.counts(), []
        if counts["lost_packets"]:
            problems.append(
                f"{counts['lost_packets']:,} packet(s) could not be repaired, so data is "
                "left out (raise gpsk tx --repair, or --block for long fades)"
            )
        if counts["dropped_datagrams"]:
            problems.append(
                f"{counts['dropped_datagrams']:,} datagram(s) were dropped, as the "
                "output did not take them"
            )
        return "; ".join(problems) or None
