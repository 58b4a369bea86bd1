# SPDX-License-Identifier: GPL-3.0-or-later
"""Explains why nothing arrived, from the receiver's counters."""

from collections.abc import Mapping
from typing import NamedTuple


class Remedies(NamedTuple):
    """What to try for each cause, in the terms of one subcommand's options."""

    stray_packets: str
    crc_failures: str
    code_mismatches: str
    interruptions: str
    header_failures: str
    silence: str


# From the furthest stage that a packet is known to have reached. A mismatch is a header
# with a good CRC. An interruption may come before the header ends, so it does not show
# that the code is right, and mending it would not cure a wrong one.
CAUSES = {
    "stray_packets": "{count} packet(s) arrived, but they are not from {sender}",
    "crc_failures": "no packet was good: {count} failed the CRC, so the SNR is too low "
    "for {code} or the receiver clips",
    "code_mismatches": "code mismatch: {count} packet(s) were sent with {other_code}, or "
    "by another version",
    "interruptions": "no packet was good: {count} were cut short by lost samples or "
    "the end of the samples",
    "header_failures": "no packet was good: {count} preamble(s) had no readable header, "
    "so the SNR is too low or the signal is distorted",
    "silence": "nothing was heard: no packet was found at {sps} samples per symbol",
}


def why_nothing_arrived(
    counts: Mapping[str, int], code: str | None, sps: int, sender: str, remedies: Remedies
) -> str:
    """One line with the cause that the counters best prove, and its remedy.

    counts has packet_rx's counters, and stray_packets: those that were read but are not
    the expected sender's. code is None for a receiver that follows each header.
    """
    cause = next((name for name in CAUSES if counts.get(name)), "silence")
    text = CAUSES[cause].format(
        count=counts.get(cause),
        code=code or "their code",
        other_code=f"another code than {code}" if code else "an unknown code",
        sps=sps,
        sender=sender,
    )
    return f"{text} ({getattr(remedies, cause)})"
