# SPDX-License-Identifier: GPL-3.0-or-later
"""The options of mimo_channel that gpsk sim and gpsk channel share."""

import argparse

from ... import gpsk_python as gpsk
from ..._units import SECONDS
from .arguments import hertz_in, number, number_in, one_of


def add_channel_options(group: argparse._ActionsContainer) -> None:
    """Each has mimo_channel's name for it as its dest, and is None when left out."""
    add = group.add_argument
    add(
        "--profile",
        metavar="NAME",
        type=profile,
        help="a 3GPP delay profile: tdl-a to tdl-e with --delay-spread; tdla30, tdlb100, "
        "tdlc300, epa, eva or etu (default: flat)",
    )
    add(
        "--delay-spread",
        metavar="S",
        type=seconds,
        help="the RMS delay spread of tdl-a to tdl-e in seconds, such as 100n or 100e-9",
    )
    for side, antennas in (("tx", "transmit"), ("rx", "receive")):
        add(
            f"--{side}-correlation",
            metavar="A",
            type=number_in(0, 1),
            help=f"correlation of the outermost {antennas} antennas, 0 to 1 (default: 0)",
        )
    add(
        "--phase-noise",
        dest="phase_noise_hz",
        metavar="HZ",
        type=hertz_in(0, 1e12),
        help="the 3 dB linewidth of the carrier (default: 0)",
    )


def profile(text: str) -> str:
    """An argparse type for the name of a delay profile."""
    return one_of(text, gpsk.delay_profiles())


def seconds(text: str) -> float:
    """An argparse type for a time of at most a second: 100n, 1.5us or 100e-9."""
    value = number(text, SECONDS)
    if not 0 <= value <= 1:
        raise argparse.ArgumentTypeError(f"{text} is outside 0 to 1 second (try 100n)")
    return value
