# SPDX-License-Identifier: GPL-3.0-or-later
"""The part of gpsk rx that is the same for every source: receive, save and report."""

import argparse
from dataclasses import dataclass, field

from gnuradio import gr

from ..._failures import Failure
from ...link import meter
from ...radios import Radio
from ...transfer.receiver import Quality, receive
from ..common.capture_options import SWAPPED_NOTE
from ..common.console import note, print_json, print_table, reporting
from ..common.diagnosis import Remedies, side_causes, why_nothing_arrived
from ..common.errors import JobFailed
from ..common.signals import despite_hangup
from .delivery import Delivery
from .file import FileDelivery
from .modem import Modem
from .recorder import Recorder
from .stream import StreamDelivery

COUNTERS = ("packets_ok", *meter.COUNTERS)
LISTED_MODES = 8  # in the text; the JSON has them all


def open_delivery(args: argparse.Namespace) -> Delivery:
    if not args.stream:
        return FileDelivery(args.out)
    return StreamDelivery(args.out, args.timeout, is_live=args.radio is not None)


@dataclass
class Reception:
    """One run of the receiver."""

    args: argparse.Namespace
    modem: Modem
    delivery: Delivery
    quality: Quality = field(default_factory=Quality)
    extras: dict[str, object] = field(default_factory=dict)  # for the JSON
    misfit: str | None = None  # why the samples cannot be of their format
    failure: Failure | None = None  # of a block or a thread
    was_interrupted: bool = False

    def run(
        self,
        graph: gr.top_block,
        total_samples: int | None,
        radio: Radio | None = None,
        recorder: Recorder | None = None,
    ) -> None:
        """Receive. After Ctrl-C or a block's failure, what arrived is kept."""
        block = self.modem.block
        try:
            receive(
                graph,
                block,
                self.delivery.taker,
                self.quality,
                until_complete=self.args.until_complete or radio is not None,
                progress=lambda: self.delivery.show_progress(block, total_samples),
                radio=radio,
                seconds=self.args.seconds,
                before_stop=recorder.catch_up if recorder else lambda: None,
            )
        except KeyboardInterrupt:
            self.was_interrupted = True
        except Failure as failure:
            self.failure = failure
        finally:
            self.delivery.end_progress()
        if self.was_interrupted:
            note("interrupted")

    def finish(self, source_error: Exception | None) -> None:
        """Save and report, then raise JobFailed unless everything arrived."""
        is_empty = self.delivery.is_empty()
        if self.failure and is_empty:
            raise self.failure
        if source_error:
            if is_empty:
                raise source_error
            reason = getattr(source_error, "strerror", None) or source_error
            if isinstance(source_error, MemoryError):
                reason = "out of memory"
            note(f"the samples ended early: {reason}")
        with despite_hangup():
            outcome = self.delivery.save(self.was_interrupted)
        if self.modem.block.counts().swapped_iq:
            note(SWAPPED_NOTE)
        problem = self._diagnosis() if is_empty else self._with_causes(outcome.problem)
        if self.failure:
            whole = "no gap was seen" if self.args.stream else "the file is complete"
            result = problem or whole
            problem = f"{self.failure.filename}: {self.failure.strerror}; {result}"
        with reporting(self.args.out):
            if self.args.json:
                print_json({**outcome.fields, **self._document(), "problem": problem})
            elif not is_empty:
                print_table(outcome.rows + self._rows(), "<<")
        if problem:
            raise JobFailed(problem)

    def _with_causes(self, problem: str | None) -> str | None:
        if self.misfit and problem:
            note(self.misfit)
        for cause in side_causes(self._counts(), self.modem.waveform):
            if problem:
                problem += f"; {cause}"
            else:
                note(cause)
        return problem

    def _only_code(self) -> str | None:
        return self.modem.code.name() if self.modem.code else None

    def _counts(self) -> dict[str, int]:
        counts = self.modem.block.counts()
        return {name: getattr(counts, name) for name in COUNTERS}

    def _document(self) -> dict[str, object]:
        modes = self.quality.modes.most_common()
        code, fec = modes[0][0] if modes else (self._only_code(), None)
        return {
            **self._counts(),
            "swapped_iq": self.modem.block.counts().swapped_iq,
            "code": code,
            "fec": fec,
            "modes": [{"code": c, "fec": f, "packets": n} for (c, f), n in modes],
            **self.modem.waveform.fields(),
            "snr_db": self.quality.snr_db(),
            "carrier_offset": self.quality.carrier_offset(),
            "delay_spread": self.quality.delay_spread(),
            **self.extras,
        }

    def _rows(self) -> list[tuple[str, str]]:
        counts = self._counts()
        lost = counts["detections"] - counts["packets_ok"]
        snrs = ", ".join("?" if x is None else f"{x:.1f}" for x in self.quality.snr_db())
        offset = self.quality.carrier_offset() or 0
        unit = "sample" if self.modem.waveform.is_ofdm else "symbol"
        return [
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
        if foreign := self.delivery.why_foreign():
            return foreign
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
        counts["stray_packets"] = counts["packets_ok"]  # none was of use
        return why_nothing_arrived(counts, code, self.modem.waveform, "gpsk tx", remedies)
