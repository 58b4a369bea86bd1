# SPDX-License-Identifier: GPL-3.0-or-later
"""The plan of gpsk link, from its options and from a recording's settings."""

import argparse
from collections.abc import Callable, Mapping
from typing import Any

from ...link.plan import SEQUENCES, Plan
from ..common import modem_options
from ..common.arguments import count_in, read_code
from ..common.decibels import decibel_list

RECORDING_VERSION = 1  # of the payloads, and of the fields that recorded() gives
MOST_CODES = 32  # the receiver holds the tables of each

OPTIONS: dict[str, tuple[Callable[[str], Any], object]] = {  # with type and default
    "packets": (count_in(1, SEQUENCES), 1000),
    "packet_size": (modem_options.packet_size, 256),
    "fec": (modem_options.fec, "cc"),
    "tx": (modem_options.tx_antennas, 0),
}
FIELDS = {  # where a recording keeps each option
    "code": "link_codes",
    "sweep_gain": "link_tx_gains",
    "packets": "link_packets",
    "packet_size": "link_packet_size",
    "fec": "fec",
    "tx": "tx_antennas",
}


def make_plan(args: argparse.Namespace, stored: Mapping[str, object]) -> Plan:
    """An option that is left out comes from the stored settings, or has its default."""
    if (version := stored.get("link_version", RECORDING_VERSION)) != RECORDING_VERSION:
        raise ValueError(
            f"the recording holds a test of version {version!r:.20}, and this gpsk reads "
            f"{RECORDING_VERSION} (use the version that made it)"
        )

    def chosen(name: str, kind: Callable[[str], Any], default: object) -> Any:
        given, value = getattr(args, name), stored.get(FIELDS[name])
        if given is not None or value is None:
            return default if given is None else given
        try:
            return kind(" ".join(map(str, value if isinstance(value, list) else [value])))
        except (ValueError, argparse.ArgumentTypeError) as error:
            option = name.replace("_", "-")
            raise ValueError(
                f"the recording's {FIELDS[name]}: {error} (give --{option})"
            ) from error

    specs = chosen("code", str.split, [])
    if len(specs) > MOST_CODES:
        raise ValueError(f"a test has at most {MOST_CODES} codes (give --code fewer)")
    codes = [read_code(spec, allow_files=args.code is not None) for spec in specs]
    if not codes:
        raise ValueError("give --code SPEC, such as --code gray:8 --fec cc3/4")
    if args.sweep_gain is not None and args.tx_gain is not None:
        raise ValueError("give --tx-gain or --sweep-gain, not both")
    values = {name: chosen(name, *option) for name, option in OPTIONS.items()}
    antennas = values.pop("tx") or min(code.block_length() for code in codes)
    waveform = modem_options.chosen_waveform(args, stored)
    return Plan(
        specs=[code.spec() for code in codes],
        tx_gains=chosen("sweep_gain", decibel_list, [args.tx_gain]),
        tx_antennas=antennas,
        sps=waveform.sps,
        waveform=waveform.name,
        **values,
    )


def recorded(plan: Plan) -> dict[str, object]:
    """The settings from which make_plan() restores a plan."""
    return {
        "link_version": RECORDING_VERSION,
        FIELDS["code"]: plan.specs,
        FIELDS["sweep_gain"]: None if None in plan.tx_gains else plan.tx_gains,
        FIELDS["packets"]: plan.packets,
        FIELDS["packet_size"]: plan.packet_size,
        FIELDS["fec"]: plan.fec,
        **plan.signal.stored(),
        FIELDS["tx"]: plan.tx_antennas,
    }
