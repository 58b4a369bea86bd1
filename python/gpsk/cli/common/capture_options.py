# SPDX-License-Identifier: GPL-3.0-or-later
"""A capture's rate and centre, and how they differ from the sender's."""

import argparse
import math
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, NamedTuple

from ...flowgraph import widen_buffers
from ...gpsk_python import tuner
from ...radios import RadioSettings
from ...radios.carrier import CRYSTAL_PPM, RTL_SDR_PPM
from ...waveform import Waveform
from .arguments import hertz_in
from .console import note
from .modem_options import stored_number

if TYPE_CHECKING:
    from ...recordings import Recording

SWAPPED_NOTE = "I and Q are swapped in these samples, and were swapped back"
LEAST_RATIO, MOST_RATIO = 0.01, 10_000  # the tuner's, of the capture's rate
RTL_SDR_MOST_HZ, RTL_SDR_MOST_RATE = 1.766e9, 3.2e6  # with the usual tuner, the R820T
_NO_RATE = (
    "--signal-rate and --signal-offset need the recording's own sample rate, which it "
    "does not have (give --rate)"
)


class Tuning(NamedTuple):
    """In hertz. The rates are None only if nothing needs them."""

    rate: float | None
    signal_rate: float | None
    offset: float

    def block(self, antennas: int) -> tuner | None:
        """What goes before the receiver, if anything."""
        if self.rate == self.signal_rate and not self.offset:
            return None
        assert self.rate is not None and self.signal_rate is not None
        block = tuner(antennas, self.rate, self.signal_rate, self.offset)
        widen_buffers(block, antennas)
        return block

    def tuned_length(self, samples: int | None) -> int | None:
        if samples is None or self.rate is None or self.signal_rate is None:
            return samples
        return math.ceil(samples * self.signal_rate / self.rate)

    def stored(self) -> dict[str, object]:
        """For a recording of the capture, which leaves out None."""
        rate = None if self.signal_rate == self.rate else self.signal_rate
        return {"signal_rate": rate, "signal_offset": self.offset or None}


def add_signal_rate(add: Callable[..., object]) -> None:
    add(
        "--signal-rate",
        metavar="HZ",
        type=hertz_in(1, 1e12),
        help="the sender's sample rate (default: the capture's)",
    )


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("for another rate or centre").add_argument
    add_signal_rate(add)
    add(
        "--signal-offset",
        metavar="HZ",
        type=hertz_in(-1e12, 1e12),
        help="the signal's centre in the capture's spectrum, such as -250k (default: 0)",
    )


def apply_rate_and_frequency(args: argparse.Namespace, recording: "Recording") -> None:
    """Let --rate and --freq describe the recording, and say what that changes."""
    if (rate := _given_rate(args)) is not None:
        if recording.sample_rate not in (None, rate):
            note(
                f"--rate replaces the recording's {recording.sample_rate:.12g} (the "
                "sender's rate is --signal-rate)"
            )
        elif args.signal_rate is None and args.signal_offset is None:
            note(
                "--rate does not resample a recording (if the sender's differs, give "
                "--signal-rate)"
            )
        recording.sample_rate = rate
    if args.freq is not None:
        shift = 0 if recording.frequency is None else args.freq - recording.frequency
        if shift or args.signal_offset is None:
            offset = f"{shift:.12g}" if shift else "HZ"
            note(
                "--freq does not tune a recording (for a signal off its centre, give "
                f"--signal-offset {offset})"
            )
        recording.frequency = args.freq


def given_signal_rate(
    args: argparse.Namespace, stored: Mapping[str, object]
) -> float | None:
    rate: float | None = args.signal_rate
    return rate or stored_number(stored, "signal_rate", "--signal-rate")


def oversampling(rate: float | None, signal_rate: float | None) -> float:
    """The capture's rate over the sender's. ValueError if no tuner could follow it."""
    if signal_rate is None:
        return 1.0
    if rate is None:
        raise ValueError(_NO_RATE)
    if not LEAST_RATIO <= rate / signal_rate <= MOST_RATIO:
        raise ValueError(
            f"the capture's rate, {rate:.12g}, must be {LEAST_RATIO} to {MOST_RATIO:,} "
            f"times --signal-rate {signal_rate:.12g} (write 1M for 1 MS/s)"
        )
    return rate / signal_rate


def crystal(
    args: argparse.Namespace, recording: "Recording"
) -> tuple[float | None, float]:
    """The frequency for which to size the carrier search, and the receiver's ppm.

    Few files name their receiver, so whatever an RTL-SDR could have made counts as one's.
    """
    frequency, rate = recording.frequency, recording.sample_rate
    if args.max_cfo is not None:  # which leaves nothing to size
        return frequency, CRYSTAL_PPM
    if ppm := stored_number(recording.settings, "receiver_ppm", "--max-cfo"):
        return frequency, ppm
    if str(recording.datatype) == "cu8":
        return frequency or RTL_SDR_MOST_HZ, RTL_SDR_PPM
    could_be = (
        recording.channels == 1
        and not recording.settings  # or else gpsk made it
        and (frequency or 0) <= RTL_SDR_MOST_HZ
        and (rate or 0) <= RTL_SDR_MOST_RATE
    )
    return frequency, RTL_SDR_PPM if could_be else CRYSTAL_PPM


def chosen_tuning(
    args: argparse.Namespace,
    rate: float | None,
    waveform: Waveform,
    stored: Mapping[str, object],
) -> Tuning:
    """The options, or else what a recording says, for a capture at this rate."""
    signal_rate = given_signal_rate(args, stored)
    offset = _stored_offset(stored) if args.signal_offset is None else args.signal_offset
    if signal_rate is None and not offset:
        return Tuning(rate, rate, 0.0)
    if rate is None:
        raise ValueError(_NO_RATE)
    signal_rate = signal_rate or rate
    oversampling(rate, signal_rate)
    if abs(offset) > rate / 2:
        raise ValueError(
            f"--signal-offset {offset:.12g} is outside the capture, which reaches "
            f"{rate / 2:.12g} to each side (give its distance from the centre)"
        )
    edge = abs(offset) + signal_rate * waveform.bandwidth / 2
    if edge > rate / 2:
        note(
            f"the signal reaches {edge:.6g} Hz from the centre and the capture only "
            f"{rate / 2:.6g}, so a part of it may be missing"
        )
    return Tuning(rate, signal_rate, offset)


def _given_rate(args: argparse.Namespace) -> float | None:
    # argparse passes on the default object itself, and any parsed value is a new one.
    return None if args.rate is RadioSettings.rate else float(args.rate)


def _stored_offset(stored: Mapping[str, object]) -> float:
    value = stored.get("signal_offset", 0.0)
    if isinstance(value, (int, float)) and abs(value) <= 1e12:
        return float(value)
    raise ValueError(
        f"the recording's signal_offset is {value!r:.40} (give --signal-offset)"
    )
