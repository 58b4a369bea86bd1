# SPDX-License-Identifier: GPL-3.0-or-later
"""gpsk rx without --stream: collects a file, and says what it lacks."""

from ...gpsk_python import packet_rx
from ...transfer.assembly import Assembly, Collector
from ...transfer.output import Destination, Saved
from ...transfer.packets import REPAIR_VERSION, VERSION
from ..common.console import note, printable
from ..common.progress import Bar
from .delivery import Delivery, Outcome

LISTED_RANGES = 20  # in the text; the JSON has them all


class FileDelivery(Delivery):
    taker: Collector

    def __init__(self, name: str) -> None:
        self._name, self._destination = name, Destination(name)
        self.taker = Collector(self._destination.scratch_folder())
        self._bar: Bar | None = None

    def show_progress(self, modem: packet_rx, total_samples: int | None) -> None:
        if self._bar is None:
            self._bar = Bar(total=total_samples, unit="S", unit_scale=True)
        self._bar.set_postfix(packets=modem.packets_ok(), refresh=False)
        self._bar.update(modem.nitems_read(0) - self._bar.n)

    def end_progress(self) -> None:
        if self._bar is not None:
            self._bar.close()

    def is_empty(self) -> bool:
        return self.taker.best() is None

    def why_foreign(self) -> str | None:
        if self.taker.stream_packets:
            return "the packets are a stream, and not a file (give --stream)"
        if self.taker.unknown_version:
            return (
                f"the packets are in {self.taker.unknown_version}, and this gpsk reads "
                f"formats {VERSION} and {REPAIR_VERSION} (use the sender's version)"
            )
        return None

    def save(self, was_interrupted: bool) -> Outcome:
        file = self.taker.best()
        saved = self._destination.save(file) if file else None
        if others := self.taker.other_packets():
            note(f"left out {others:,} packet(s) of other files")
        missing = file.missing() if file else None
        advice = file.sufficient_repair() if file and missing else None
        outcome = Outcome(
            {
                "complete": bool(file and file.verified),
                "out": saved.name if saved else None,
                "bytes": file.identity.size if file else None,
                "bytes_received": file.received if file else 0,
                "bytes_repaired": file.restored() if file else 0,
                "hash": file.identity.digest.hex() if file else None,
                "missing": missing,
                "sufficient_repair": advice,
                "packed": bool(saved and saved.packed),
                "other_packets": others,
                "foreign_packets": self.taker.foreign_packets,
            }
        )
        if file and saved:
            amount = f"{file.received:,} of {file.identity.size:,}, "
            if file.restored():
                amount += f"{file.restored():,} by repair, "
            amount += "hash verified" if file.verified else "INCOMPLETE"
            outcome.rows = [("file", printable(saved.name)), ("bytes", amount)]
            if not file.verified:
                outcome.problem = self._shortfall(file, saved, advice)
        return outcome

    def close(self) -> None:
        self.taker.close()

    def _shortfall(self, file: Assembly, saved: Saved, advice: int | None) -> str:
        place = "standard output" if saved.name == "-" else saved.name
        if saved.beside:
            place += f", and {self._name} is untouched"
        if saved.marker:
            place += f", marked by {saved.marker}"
        missing = file.missing()
        if not missing:
            return f"every byte arrived but the hash is wrong; the data is in {place}"
        ranges = ", ".join(f"{a}-{b - 1}" for a, b in missing[:LISTED_RANGES])
        if len(missing) > LISTED_RANGES:
            ranges += f" and {len(missing) - LISTED_RANGES} more ranges that --json lists"
        gaps = "its parts end to end" if saved.packed else "zeros in the gaps"
        remedy = (
            f"gpsk tx --repair {advice} would have sufficed"
            if advice
            else "only gpsk tx --repeat or a better signal helps"
        )
        return (
            f"incomplete: missing bytes {ranges}; what arrived, with {gaps}, is in "
            f"{place} (at this loss of {100 * file.loss():.3g}%, {remedy})"
        )
