# SPDX-License-Identifier: GPL-3.0-or-later
"""Explains why packets did not arrive, from the receiver's counters."""

from collections.abc import Mapping
from typing import NamedTuple

from ...waveform import Waveform

# The shares of the failed packets from which echoes are the cause, and worth a warning.
# The second is lower because a sweep of gains also loses many packets to noise, but not
# so low that strong phase noise, which on OFDM can pass for echoes, would reach it.
ECHO_CAUSE_SHARE = 0.5
ECHO_WARNING_SHARE = 1 / 3
LARGEST_FFT = 2048


class Remedies(NamedTuple):
    """What to try for each cause, in the terms of one subcommand's options.

    {waveform} stands for the options that choose the waveform.
    """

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
    "silence": "nothing was heard: no packet was found {waveform}",
}


def why_nothing_arrived(
    counts: Mapping[str, int],
    code: str | None,
    waveform: Waveform,
    sender: str,
    remedies: Remedies,
) -> str:
    """One line with the cause that the counters best prove, and its remedy.

    counts has packet_rx's counters, and stray_packets: those that were read but are not
    the expected sender's. code is None for a receiver that follows each header.
    """
    cause = next((name for name in CAUSES if counts.get(name)), "silence")
    echoes = blame_echoes(counts, waveform, ECHO_CAUSE_SHARE)
    if (overload := _blame_cpu(counts)) and cause != "stray_packets":
        return f"no packet was good: {overload}"
    if echoes and cause not in ("stray_packets", "code_mismatches"):
        return f"no packet was good: {echoes}"
    text = CAUSES[cause].format(
        count=counts.get(cause),
        code=code or "their code",
        other_code=f"another code than {code}" if code else "an unknown code",
        waveform=f"{'with the' if waveform.is_ofdm else 'at'} {waveform}",
        sender=sender,
    )
    options = "--waveform" if waveform.is_ofdm else "--waveform, --sps"
    return f"{text} ({getattr(remedies, cause).format(waveform=options)})"


def side_causes(counts: Mapping[str, int], waveform: Waveform) -> list[str]:
    """What cost packets, other than a weak signal, when some did arrive."""
    causes = _blame_cpu(counts), blame_echoes(counts, waveform)
    return [cause for cause in causes if cause]


def _blame_cpu(counts: Mapping[str, int]) -> str | None:
    if not counts.get("overloads"):
        return None
    return (
        f"the CPU fell behind, so {counts['overloads']:,} packet(s) were given up before "
        "the decoder had tried everything (lower --rate, raise --workers or the SNR, or "
        "--record and decode later)"
    )


def blame_echoes(
    counts: Mapping[str, int], waveform: Waveform, share: float = ECHO_WARNING_SHARE
) -> str | None:
    """What echoes cost and the remedy, if they caused this share of the failures."""
    kinds = "header_failures", "crc_failures", "interruptions"
    failed = sum(counts.get(kind, 0) for kind in kinds)
    echoes = counts.get("echo_failures", 0)
    if not echoes or echoes < share * failed:
        return None
    return (
        f"echoes{' beyond the prefix' * waveform.is_ofdm} were stronger than the noise "
        f"in {echoes:,} of {failed:,} failed packet(s) ({_echo_remedy(waveform)})"
    )


def _echo_remedy(waveform: Waveform) -> str:
    if not waveform.is_ofdm:
        return "send with --waveform ofdm, or at a lower --rate"
    # ofdm:N has a prefix of N/4, so this one's is over twice as long where N allows it.
    size = min(max(1 << (8 * waveform.prefix).bit_length(), 64), LARGEST_FFT)
    if size // 4 <= waveform.prefix:
        return "send at a lower --rate"
    return f"send with a longer prefix, as in --waveform ofdm:{size}, or a lower --rate"
