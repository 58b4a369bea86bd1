# SPDX-License-Identifier: GPL-3.0-or-later
"""Test a radio link with known packets, and show its error rates live.

For example: gpsk link --code gray:8 --fec cc3/4 --radio sim --rx 2 --packets 50
"""

import argparse
from collections.abc import Callable

from ..._units import WAIT
from ..common import capture_options, modem_options, radio_options
from ..common.arguments import SPEC_HELP, add_curve_outputs, number_in
from ..common.decibels import decibel_list
from . import planning

WAIT_SECONDS = 60


def add_arguments(parser: argparse.ArgumentParser) -> None:
    source = parser.add_mutually_exclusive_group(required=True)
    source.add_argument(
        "--radio",
        metavar="ARGS",
        help=f"{radio_options.RADIO_HELP}; or a simulation: sim:snr=15,profile=epa",
    )
    source.add_argument(
        "--replay",
        metavar="REC",
        nargs="+",
        help="measure a recording of a test, or a file for each antenna",
    )
    _add_plan(parser.add_argument_group("the test, the same at both ends").add_argument)
    _add_end(parser.add_argument_group("this end").add_argument)
    radio_options.add_arguments(parser)
    _add_output(parser.add_argument_group("output").add_argument)
    modem_options.add_format_arguments(parser)
    capture_options.add_arguments(parser)


def _add_plan(add: Callable[..., object]) -> None:
    """Each of these is None if it is left out, so that a recording can supply it."""
    add("--code", metavar="SPEC", nargs="+", action="extend", help=SPEC_HELP)
    add(
        "--sweep-gain",
        metavar="DB",
        type=decibel_list,
        help="send each code at these transmit gains: start:step:stop, or a list 0,5,20",
    )
    for name, metavar, text in (
        ("packets", "P", "packets for each code and gain"),
        ("packet_size", "B", "bytes in each packet"),
        ("fec", modem_options.FEC_METAVAR, modem_options.FEC_HELP),
        ("tx", "M", "transmit antennas; 0 is the least block length of the codes"),
    ):
        kind, default = planning.OPTIONS[name]
        option = "--" + name.replace("_", "-")
        add(option, metavar=metavar, type=kind, help=f"{text} (default: {default})")
    modem_options.add_waveform_arguments(add)


def _add_end(add: Callable[..., object]) -> None:
    add(
        "--role",
        choices=["both", "tx", "rx"],
        default="both",
        help="one full-duplex device, or one end of two (default: both)",
    )
    add(
        "--rx",
        metavar="N",
        type=modem_options.rx_antennas,
        default=1,
        help="receive antennas (default: %(default)s)",
    )
    add(
        "--wait",
        metavar="S",
        type=number_in(0, 1e9, WAIT),
        default=WAIT_SECONDS,
        help="with --role rx, seconds to wait for the sender (default: %(default)s)",
    )
    modem_options.add_receiver_arguments(add)


def _add_output(add: Callable[..., object]) -> None:
    add_curve_outputs(add)
    add("--record", metavar="REC", help="save the received samples as REC.sigmf-meta")


def run(args: argparse.Namespace) -> None:
    from . import job

    job.run(args)
