# SPDX-License-Identifier: GPL-3.0-or-later
"""Explains why nothing arrived, from the receiver's counters."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple


class Remedies(NamedTuple):
    """What to try for each cause, in the terms of one subcommand's options."""

    stray_packets: str
    crc_failures: str
    code_mismatches: str
    interruptions: str
    header_failures: str
    silence: str


CAUSES = {
    "stray_packets": "{count} packet(s) arrived, but they are not from {sender}",
    "crc_failures": "no packet was good: {count} failed the CRC, so the SNR is too low "
    "for {code} or the receiver clips",
    "code_mismatches": "code mismatch: {count} packet(s) were sent with another code "
    "than {code}, or by another version",
    "interruptions": "no packet was good: {count} were cut short by lost samples or "
    "the end of the samples",
    "header_failures": "no packet was good: {count} preamble(s) had no readable header, "
    "so the SNR is too low or the code is not {code}",
    "silence": "nothing was heard: no packet was found with {code} at {sps} samples per "
    "symbol",
}


def why_nothing_arrived(
    counts: Mapping[str, int],
    codes: Sequence[str],
    sps: int,
    sender: str,
    remedies: Remedies,
) -> str:
    """One line with the cause that the counters best prove, and its remedy.

    counts has packet_rx's counters, summed over a receiver for each of the codes, and
    stray_packets: those that were read but are not the expected sender's.
    """
    cause = next((name for name in _ranking(len(codes)) if counts[name]), "silence")
    text = CAUSES[cause].format(
        count=counts.get(cause), code=" or ".join(codes), sps=sps, sender=sender
    )
    return f"{text} ({getattr(remedies, cause)})"


def _ranking(receivers: int) -> list[str]:
    """The counters, from the furthest stage that a packet is known to have reached.

    A mismatch is a header with a good CRC. An interruption may come before the header
    ends, so it does not show that the code is right, and mending it would not cure a
    wrong one. But with several receivers, each counts the others' packets as mismatches.
    """
    middle = ["code_mismatches", "interruptions"]
    if receivers > 1:
        middle.reverse()
    return ["stray_packets", "crc_failures", *middle, "header_failures"]
