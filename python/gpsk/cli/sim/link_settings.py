# SPDX-License-Identifier: GPL-3.0-or-later
"""Turns the options of gpsk sim that describe the link into a link."""

import argparse
import re
from dataclasses import asdict, replace

from ...sim.engine import AnyLink, Link
from ...sim.packet_link import PacketLink
from ..common.modem_options import check_sps
from .options import CODEWORD_OPTIONS, FRAME_LEN_FOR_MEMORY, PACKET_OPTIONS

# The link's settings whose units are not those of their options.
UNITS = {"delay_spread": "in slots", "phase_noise": "over the slot rate"}
OFDM_UNITS = {"delay_spread": "in samples", "phase_noise": "over the sample rate"}


def with_units(message: str, link: AnyLink) -> str:
    """A message about a setting, with the unit of its value."""
    is_ofdm = isinstance(link, PacketLink) and link.signal.is_ofdm
    for name, unit in (OFDM_UNITS if is_ofdm else UNITS).items():
        message = re.sub(rf"\b{name}(?= is | \d)", f"{name} ({unit})", message)
    return message


def chosen_link(link: AnyLink, args: argparse.Namespace) -> AnyLink:
    """The link with the options that were given. One for other trials is refused."""
    is_packets = isinstance(link, PacketLink)
    for dest, flag in (CODEWORD_OPTIONS if is_packets else PACKET_OPTIONS).items():
        if getattr(args, dest) is not None:
            if is_packets:
                raise ValueError(f"{flag} is for codewords, not packets (leave it out)")
            raise ValueError(f"{flag} is for packets, not codewords (add --fec)")
    given = {name: getattr(args, name, None) for name in asdict(link) if name != "fec"}
    link = replace(link, **{k: v for k, v in given.items() if v is not None})
    return _codewords(link, args) if isinstance(link, Link) else _packets(link, args)


def _codewords(link: Link, args: argparse.Namespace) -> Link:
    if args.phase_noise_hz is not None:
        slot_rate = args.sample_rate or PacketLink.sample_rate  # a slot is one sample
        link = replace(link, phase_noise=args.phase_noise_hz / slot_rate)
    elif args.sample_rate is not None:
        raise ValueError("--rate only scales --phase-noise for codewords (leave it out)")
    if link.memory and not link.frame_len and not link.doppler and args.frame_len is None:
        link = replace(link, frame_len=FRAME_LEN_FOR_MEMORY)
    return link


def _packets(link: PacketLink, args: argparse.Namespace) -> PacketLink:
    check_sps(args, link.signal)
    if args.phase_noise_hz is not None:
        link = replace(link, phase_noise=args.phase_noise_hz / link.slot_rate)
    if args.delay_spread is not None:
        link = replace(link, delay_spread=args.delay_spread * link.slot_rate)
    return link
