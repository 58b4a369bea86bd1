# SPDX-License-Identifier: GPL-3.0-or-later
"""Pass a recording through fading, noise and a receiver's offsets.

For example: gpsk channel sent.sigmf-meta heard.sigmf-meta --rx 2 --snr 15 --cfo 0.02
"""

import argparse
import math
from collections.abc import Callable

from ..._units import PPM, RATIO, SHARE
from ..common import capture_options, modem_options
from ..common.arguments import count_in, hertz_in, number_in, seed
from ..common.channel_options import add_channel_options
from ..common.decibels import decibels

MOST_DELAY = 100_000  # samples
MOST_ECHOES = 16
TONE_FREQUENCY = 0.03
_delay = number_in(0, MOST_DELAY)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "input",
        metavar="IN",
        nargs="+",
        help="a recording of 1 to 8 antennas, a file for each, or - for stdin",
    )
    add("output", metavar="OUT", help="OUT.sigmf-meta, or - for stdout")
    add(
        "--rx",
        metavar="N",
        type=modem_options.rx_antennas,
        default=1,
        help="receive antennas (default: %(default)s)",
    )
    add(
        "--snr",
        metavar="DB",
        type=_snr,
        required=True,
        help="mean Es/N0 at each receive antenna, or inf for no noise",
    )
    add(
        "--seed",
        metavar="S",
        type=seed,
        default=0,
        help="seed of the fading and the noise (default: 0)",
    )
    add(
        "--signal-power",
        metavar="P",
        type=number_in(1e-20, 1e20),
        help="the input's power, summed over antennas (default: stored or measured)",
    )
    add(
        "--rate",
        metavar="HZ",
        type=hertz_in(1, 1e12),
        help="the sample rate, for --profile and --phase-noise (default: the stored one)",
    )
    capture_options.add_signal_rate(add)
    _add_paths(parser.add_argument_group("paths").add_argument)
    add_channel_options(parser.add_argument_group("standard models"))
    _add_receiver(parser.add_argument_group("the receiver").add_argument)
    modem_options.add_input_arguments(parser)


def _add_paths(add: Callable[..., object]) -> None:
    add(
        "--fading",
        choices=["rayleigh", "rician", "fixed"],
        help="fixed gains have magnitude 1 (default: rayleigh, or rician with a K)",
    )
    add(
        "--k-factor",
        metavar="K",
        type=number_in(0, 1e9, RATIO),
        help="Rician K, such as 4 or 6dB",
    )
    add(
        "--doppler",
        metavar="F",
        type=number_in(0, 0.5, SHARE),
        default=0.0,
        help="the maximum Doppler shift over the sample rate (default: the gains hold)",
    )
    add(
        "--coherence",
        metavar="L",
        type=count_in(0, 10**15),
        default=0,
        help="draw fresh gains after every L samples",
    )
    add("--delay", metavar="D", type=_delay, default=0.0, help="in samples, such as 7.3")
    add(
        "--multipath",
        metavar="D:DB,...",
        type=_echoes,
        default=[],
        help="echoes, each with its delay and gain after the first path: 1.5:-10,3:-20",
    )
    add(
        "--taps",
        metavar="FILE",
        help="a measured impulse response: a .npy array [tx, rx, taps], used as it is",
    )


def _add_receiver(add: Callable[..., object]) -> None:
    add(
        "--cfo",
        metavar="F",
        type=number_in(-1, 1, SHARE),
        default=0.0,
        help="carrier offset over the symbol rate, or OFDM's sample rate",
    )
    add(
        "--ppm",
        metavar="P",
        type=number_in(-10_000, 10_000, PPM),
        default=0.0,
        help="how much faster its sample clock runs, in parts per million",
    )
    add("--dc", metavar="DB", type=decibels, help="a DC offset, relative to the signal")
    add("--tone", metavar="DB", type=decibels, help="a tone, relative to the signal")
    add(
        "--tone-freq",
        metavar="F",
        type=number_in(-0.5, 0.5, SHARE),
        default=TONE_FREQUENCY,
        help="the tone's frequency over the sample rate (default: %(default)s)",
    )


def run(args: argparse.Namespace) -> None:
    from . import job

    job.run(args)


def _snr(text: str) -> float:
    return math.inf if text.lower() in ("inf", "infdb") else decibels(text)


def _echoes(text: str) -> list[tuple[float, float]]:
    pairs = [item.split(":") for item in text.split(",")]
    if len(pairs) > MOST_ECHOES or any(len(pair) != 2 for pair in pairs):
        raise argparse.ArgumentTypeError(
            f"{text} is not 1 to {MOST_ECHOES} pairs DELAY:DB (try 1.5:-10,3:-20)"
        )
    return [(_delay(delay), decibels(gain)) for delay, gain in pairs]
