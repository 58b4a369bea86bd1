# SPDX-License-Identifier: GPL-3.0-or-later
"""The options of every subcommand that opens a radio, and its reports."""

import argparse
from collections.abc import Mapping

from ..._units import DECIBELS, SECONDS
from ...radios import Radio, RadioSettings, split_name
from ...radios.carrier import CRYSTAL_PPM, LEAST_SEARCH, carrier_search
from ...waveform import Waveform
from .arguments import count, hertz_in, number_in
from .console import note

RADIO_HELP = "uhd:ARGS or soapy:ARGS, with that library's device arguments: uhd:type=b200"

gain = number_in(-200, 200, DECIBELS)


def channel_list(text: str) -> tuple[int, ...]:
    """An argparse type for "0,1"."""
    return tuple(count(item, 0, 255) for item in text.split(","))


def port_list(text: str) -> tuple[str, ...]:
    """An argparse type for "RX2" or "TX/RX,RX2"."""
    if not text.isprintable():
        raise argparse.ArgumentTypeError(f"'{text}' is not the name of a port")
    return tuple(item.strip() for item in text.split(","))


def add_arguments(
    parser: argparse.ArgumentParser, tx: bool = True, rx: bool = True
) -> None:
    """Every option of the directions in use, except --radio and the antenna counts."""
    add = parser.add_argument_group("radio settings").add_argument
    add(
        "--freq",
        metavar="HZ",
        type=hertz_in(0, 1e12),
        help="the centre frequency, such as 2.45G or 915M; a radio has no default",
    )
    add(
        "--rate",
        metavar="HZ",
        type=hertz_in(1, 1e12),
        default=RadioSettings.rate,
        help="samples per second (default: 1M)",
    )
    for side, used, usual in (("tx", tx, "the lowest"), ("rx", rx, "moderate")):
        if not used:
            continue
        add(
            f"--{side}-gain",
            metavar="DB",
            type=gain,
            help=f"the gain of every antenna (default: {usual})",
        )
        add(
            f"--{side}-channels",
            metavar="LIST",
            type=channel_list,
            help="the device's channel for each antenna (default: 0,1,...)",
        )
        add(
            f"--{side}-ports",
            metavar="LIST",
            type=port_list,
            help="the antenna port of all channels or of each, such as TX/RX",
        )
    add(
        "--lo-offset",
        metavar="HZ",
        type=hertz_in(-1e9, 1e9),
        default=RadioSettings.lo_offset,
        help="tune the oscillator this far away, to move its leakage out of the band",
    )
    add(
        "--bandwidth",
        metavar="HZ",
        type=hertz_in(1, 1e12),
        help="the least that the analogue filters pass (default: from the rate)",
    )
    add(
        "--clock-source",
        metavar="NAME",
        help="internal, external or gpsdo (default: external for several devices)",
    )
    if tx:
        add(
            "--lead",
            metavar="S",
            type=number_in(0.001, 1, SECONDS),
            default=RadioSettings.lead,
            help="seconds by which bursts are sent ahead (default: %(default)s)",
        )


def settings(args: argparse.Namespace) -> RadioSettings:
    """The settings that the options of add_arguments() give."""
    given = vars(args)
    return RadioSettings(
        frequency=args.freq,
        rate=args.rate,
        tx_gain=given.get("tx_gain"),
        rx_gain=given.get("rx_gain"),
        tx_channels=given.get("tx_channels") or (),
        rx_channels=given.get("rx_channels") or (),
        tx_ports=given.get("tx_ports") or (),
        rx_ports=given.get("rx_ports") or (),
        lo_offset=args.lo_offset,
        clock_source=args.clock_source,
        lead=given.get("lead", RadioSettings.lead),
        bandwidth=args.bandwidth,
    )


def refuse_without_radio(args: argparse.Namespace, *others: str) -> None:
    """Raise ValueError for an option that only a radio would heed."""
    defaults = vars(RadioSettings())
    for name in (*defaults.keys() - {"rate"}, *others):
        if getattr(args, name, None) not in (None, defaults.get(name)):
            raise ValueError(f"--{name.replace('_', '-')} needs --radio")


def check_real(name: str) -> None:
    """Raise ValueError unless the radio can reach another program."""
    if split_name(name)[0] == "sim":
        raise ValueError("--radio sim is for gpsk link (gpsk channel fades a recording)")


def max_cfo(
    args: argparse.Namespace,
    waveform: Waveform,
    frequency: float | None,
    rate: float,
    ppm: float = CRYSTAL_PPM,
) -> float:
    """--max-cfo, or else the search for two crystals at the frequency, if it is known.

    ppm is the tolerance of the receiver's crystal. If the search falls short, it tells
    a user who is about to listen for another radio.
    """
    if args.max_cfo is not None:
        return float(args.max_cfo)
    if not frequency:
        return LEAST_SEARCH
    search = carrier_search(frequency, rate, waveform, ppm)
    hears_another = args.radio and getattr(args, "role", "rx") == "rx"
    if search.warning and hears_another and args.clock_source in (None, "internal"):
        note(search.warning)
    return search.max_carrier_offset


def note_setup(radio: Radio) -> None:
    """Tell the user what the radio chose or changed."""
    for line in radio.notes:
        note(line)


def report_events(radio: Radio) -> dict[str, int]:
    """Explain on stderr each mishap that occurred, and return the counts for JSON."""
    events = radio.events()
    for name, event in events.items():
        if event.count:
            label = name.replace("_", " ").removesuffix("s")
            note(f"{event.count:,} {label}(s): {event.explanation}")
    return {name: event.count for name, event in events.items()}


def sent_whole(events: Mapping[str, int]) -> bool:
    """Whether every burst left the antennas, by the counts of report_events()."""
    return events["late_bursts"] == events["underflows"] == 0
