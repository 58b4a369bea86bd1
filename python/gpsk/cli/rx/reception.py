# SPDX-License-Identifier: GPL-3.0-or-later
"""The part of gpsk rx that is the same for every source: receive, save and report."""

import argparse
from dataclasses import dataclass, field

from gnuradio import gr

from ..._failures import Failure
from ...link import meter
from ...radios import Radio
from ...transfer.assembly import Assembly, Collector
from ...transfer.output import Destination, Saved
from ...transfer.packets import VERSION
from ...transfer.receiver import Quality, receive
from ..common.capture_options import SWAPPED_NOTE
from ..common.console import note, print_json, print_table, printable, reporting
from ..common.diagnosis import Remedies, side_causes, why_nothing_arrived
from ..common.errors import JobFailed
from ..common.progress import Bar
from ..common.signals import despite_hangup
from .modem import Modem
from .recorder import Recorder

COUNTERS = ("packets_ok", *meter.COUNTERS)
LISTED_RANGES = 20  # in the text; the JSON has them all
LISTED_MODES = 8  # likewise


@dataclass
class Reception:
    """One run of the receiver."""

    args: argparse.Namespace
    modem: Modem
    collector: Collector
    quality: Quality = field(default_factory=Quality)
    extras: dict[str, object] = field(default_factory=dict)  # for the JSON
    misfit: str | None = None  # why the samples cannot be of their format
    failure: Failure | None = None  # of a block or a thread

    def run(
        self,
        graph: gr.top_block,
        total_samples: int | None,
        radio: Radio | None = None,
        recorder: Recorder | None = None,
    ) -> None:
        """Receive. After Ctrl-C or a block's failure, what arrived is kept."""
        with Bar(total=total_samples, unit="S", unit_scale=True) as bar:

            def progress() -> None:
                bar.set_postfix(packets=self.modem.block.packets_ok(), refresh=False)
                bar.update(self.modem.block.nitems_read(0) - bar.n)

            try:
                receive(
                    graph,
                    self.modem.block,
                    self.collector,
                    self.quality,
                    until_complete=self.args.until_complete or radio is not None,
                    progress=progress,
                    radio=radio,
                    seconds=self.args.seconds,
                    before_stop=recorder.catch_up if recorder else lambda: None,
                )
            except KeyboardInterrupt:
                note("interrupted")
            except Failure as failure:
                self.failure = failure

    def finish(self, destination: Destination, source_error: Exception | None) -> None:
        """Save and report, then raise JobFailed unless the file is complete."""
        file = self.collector.best()
        if self.failure and file is None:
            raise self.failure
        if source_error:
            if file is None:
                raise source_error
            reason = getattr(source_error, "strerror", None) or source_error
            if isinstance(source_error, MemoryError):
                reason = "out of memory"
            note(f"the samples ended early: {reason}")
        with despite_hangup():
            saved = destination.save(file) if file else None
        if self.modem.block.counts().swapped_iq:
            note(SWAPPED_NOTE)
        if file and saved:
            if self.misfit and not file.verified:
                note(self.misfit)
            problem = None if file.verified else _shortfall(file, saved, self.args.out)
            for cause in side_causes(self._counts(), self.modem.waveform):
                if problem:
                    problem += f"; {cause}"
                else:
                    note(cause)
        else:
            problem = self._diagnosis()
        if self.failure:
            outcome = problem or "the file is complete"
            problem = f"{self.failure.filename}: {self.failure.strerror}; {outcome}"
        if others := self.collector.other_packets():
            note(f"left out {others:,} packet(s) of other files")
        with reporting(self.args.out):
            if self.args.json:
                print_json(self._document(file, saved) | {"problem": problem})
            elif file and saved:
                print_table(self._rows(file, saved), "<<")
        if problem:
            raise JobFailed(problem)

    def _only_code(self) -> str | None:
        return self.modem.code.name() if self.modem.code else None

    def _counts(self) -> dict[str, int]:
        counts = self.modem.block.counts()
        return {name: getattr(counts, name) for name in COUNTERS}

    def _document(self, file: Assembly | None, saved: Saved | None) -> dict[str, object]:
        modes = self.quality.modes.most_common()
        code, fec = modes[0][0] if modes else (self._only_code(), None)
        return {
            "complete": bool(file and file.verified),
            "out": saved.name if saved else None,
            "bytes": file.identity.size if file else None,
            "bytes_received": file.received if file else 0,
            "hash": file.identity.digest.hex() if file else None,
            "missing": file.missing() if file else None,
            "packed": bool(saved and saved.packed),
            **self._counts(),
            "swapped_iq": self.modem.block.counts().swapped_iq,
            "other_packets": self.collector.other_packets(),
            "foreign_packets": self.collector.foreign_packets,
            "code": code,
            "fec": fec,
            "modes": [{"code": c, "fec": f, "packets": n} for (c, f), n in modes],
            **self.modem.waveform.fields(),
            "snr_db": self.quality.snr_db(),
            "carrier_offset": self.quality.carrier_offset(),
            "delay_spread": self.quality.delay_spread(),
            **self.extras,
        }

    def _rows(self, file: Assembly, saved: Saved) -> list[tuple[str, str]]:
        state = "hash verified" if file.verified else "INCOMPLETE"
        counts = self._counts()
        lost = counts["detections"] - counts["packets_ok"]
        snrs = ", ".join("?" if x is None else f"{x:.1f}" for x in self.quality.snr_db())
        offset = self.quality.carrier_offset() or 0
        unit = "sample" if self.modem.waveform.is_ofdm else "symbol"
        return [
            ("file", printable(saved.name)),
            ("bytes", f"{file.received:,} of {file.identity.size:,}, {state}"),
            ("packets", f"{counts['packets_ok']:,} good, {lost:,} detected but lost"),
            ("code", self._modes()),
            ("Es/N0", f"{snrs} dB"),
            ("carrier offset", f"{offset:+.2%} of the {unit} rate"),
            ("delay spread", f"{self.quality.delay_spread() or 0:.2f} samples rms"),
        ]

    def _modes(self) -> str:
        modes = self.quality.modes
        listed = [
            f"{code}, FEC {fec}" + (f" ({packets:,})" if len(modes) > 1 else "")
            for (code, fec), packets in modes.most_common(LISTED_MODES)
        ]
        if len(modes) > LISTED_MODES:
            listed.append(f"{len(modes) - LISTED_MODES} more that --json lists")
        return "; ".join(listed)

    def _diagnosis(self) -> str:
        if self.collector.unknown_version:
            return (
                f"the packets are in {self.collector.unknown_version}, and this gpsk "
                f"reads format {VERSION} (use the sender's version)"
            )
        if self.misfit and not self.modem.block.packets_ok():
            return self.misfit
        source = "--freq, --rate, gains" if self.args.radio else "--format, --channels"
        tuning = "--signal-rate, --signal-offset"
        if self.args.signal_offset:
            tuning += " (negated, if I and Q are swapped)"
        code = self._only_code()
        remedies = Remedies(
            stray_packets="read them with the packet_rx block",
            crc_failures="send a smaller code, a lower --fec rate or shorter packets",
            code_mismatches="check --code" if code else "give it with --known-code",
            interruptions="lower --rate" if self.args.radio else "record for longer",
            header_failures="check {waveform}, and improve the signal",
            silence=f"check {{waveform}}, {source}, {tuning} and --max-cfo",
        )
        counts = self._counts()
        counts["stray_packets"] = counts["packets_ok"]  # none was part of a file
        return why_nothing_arrived(counts, code, self.modem.waveform, "gpsk tx", remedies)


def _shortfall(file: Assembly, saved: Saved, asked: str) -> str:
    place = "standard output" if saved.name == "-" else saved.name
    if saved.beside:
        place += f", and {asked} is untouched"
    if saved.marker:
        place += f", marked by {saved.marker}"
    missing = file.missing()
    if not missing:
        return f"every byte arrived but the hash is wrong; the data is in {place}"
    ranges = ", ".join(f"{start}-{stop - 1}" for start, stop in missing[:LISTED_RANGES])
    if len(missing) > LISTED_RANGES:
        ranges += f" and {len(missing) - LISTED_RANGES} more ranges that --json lists"
    gaps = "its parts end to end" if saved.packed else "zeros in the gaps"
    return (
        f"incomplete: missing bytes {ranges}; what arrived, with {gaps}, is in {place} "
        "(gpsk tx --repeat fills gaps)"
    )
