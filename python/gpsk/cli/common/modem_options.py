# SPDX-License-Identifier: GPL-3.0-or-later
"""What tx, channel, rx and link share: the modem's options, and checks of their files."""

import argparse
import os
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from pathlib import Path

from ..._array_checks import MOST_RX
from ..._array_checks import MOST_TX as MOST_TX
from ..._units import BYTES, SHARE
from ...gpsk_python import _default_max_rounds, fec_names, usable_cores
from ...transfer.packets import MOST_PDU_BYTES
from ...waveform import SINGLE_CARRIER, Waveform
from .arguments import count, count_in, number_in, one_of

DEFAULT_SPS = 4
MOST_USEFUL_WORKERS = 8  # with more, the search bounds the receiver
FEC_METAVAR = "{" + ",".join(sorted(fec_names())) + "}"
FEC_HELP = (
    "error correction, by its rate. For 1, 1.5 or 2 bits per slot, send gray:4 with "
    "cc1/2, gray:4 with cc3/4 or gray:6 with cc2/3. For 3 to 8, send shell:9, 12, 15, "
    "16, 17 or 19, which take their own by default. cc (rate 1/2) and none use the older "
    "packet format"
)
WAVEFORM_HELP = (
    f"{SINGLE_CARRIER}, or for a wide band with echoes ofdm, ofdm:N or ofdm:N:PREFIX"
)
tx_antennas = count_in(0, MOST_TX)
rx_antennas = count_in(1, MOST_RX)
packet_size = count_in(1, MOST_PDU_BYTES, BYTES)
max_rounds = count_in(0, 100)


def samples_per_symbol(text: str) -> int:
    """An argparse type for --sps, which is tempting for a capture at another rate."""
    try:
        return count(text, 2, 16)
    except argparse.ArgumentTypeError as error:
        hint = "a capture at another rate than the sender's needs --signal-rate"
        raise argparse.ArgumentTypeError(f"{error}; {hint}") from None


def fec(text: str) -> str:
    """An argparse type for the name of an FEC, or its rate."""
    return one_of(text, fec_names(), prefix="cc")


def waveform(text: str) -> str:
    """An argparse type for the name of a waveform, which gives its standard spelling."""
    try:
        return Waveform(text.strip().lower()).name
    except ValueError as error:
        raise argparse.ArgumentTypeError(str(error)) from None


def add_waveform_arguments(add: Callable[..., object]) -> None:
    """Each is None if it is left out, so that a file can supply it."""
    add(
        "--waveform",
        metavar="W",
        type=waveform,
        help=f"{WAVEFORM_HELP} (default: {SINGLE_CARRIER})",
    )
    add(
        "--sps",
        type=samples_per_symbol,
        help=f"the single carrier's samples per symbol, 2 to 16 (default: {DEFAULT_SPS})",
    )


def add_format_arguments(parser: argparse.ArgumentParser) -> None:
    """The options that describe bare samples."""
    add = parser.add_argument_group("for a recording without metadata").add_argument
    add("--format", metavar="F", help="the type of its samples: cf32, ci16, ci8, cu8...")
    add("--channels", metavar="N", type=rx_antennas, help="its interleaved antennas")


def add_input_arguments(parser: argparse.ArgumentParser) -> None:
    """The options that describe a recording which does not describe itself."""
    add_format_arguments(parser)
    sender = parser.add_argument_group("the sender's waveform, unless a recording has it")
    add_waveform_arguments(sender.add_argument)


def add_receiver_arguments(add: Callable[..., object]) -> None:
    """The options that bound the receiver's work."""
    add(
        "--max-cfo",
        metavar="F",
        type=number_in(0, 2, SHARE),
        help="carrier offsets to search, over the symbol rate, or OFDM's sample rate "
        "(default: 0.05), widened to cover two crystals where the frequency is known",
    )
    add(
        "--max-rounds",
        metavar="R",
        type=max_rounds,
        default=_default_max_rounds,
        help="decoding rounds for a packet that fails, 0 to 100 (default: %(default)s)",
    )
    add(
        "--workers",
        metavar="N",
        type=count_in(0, 64),
        help="threads that decode payloads, 0 to 64 (default: by the cores)",
    )


def workers(args: argparse.Namespace, is_live: bool) -> int:
    """A radio's driver and the search get a core to themselves."""
    if args.workers is not None:
        return int(args.workers)
    cores = usable_cores()
    return min(cores - 1 if is_live or cores == 1 else cores, MOST_USEFUL_WORKERS)


def stored_number(settings: Mapping[str, object], key: str, remedy: str) -> float | None:
    """A positive number in a recording's settings, which anyone may have edited."""
    value = settings.get(key)
    if value is None:
        return None
    if isinstance(value, (int, float)) and 0 < value < 1e30:
        return float(value)
    raise ValueError(f"the recording's {key} is {value!r:.40} (give {remedy})")


def stored_count(settings: Mapping[str, object], key: str, remedy: str) -> int | None:
    """The same for a number of antennas or samples per symbol."""
    value = stored_number(settings, key, remedy)
    if value is not None and (not value.is_integer() or value > 16):
        raise ValueError(f"the recording's {key} is {value:g} (give {remedy})")
    return None if value is None else int(value)


def chosen_waveform(args: argparse.Namespace, settings: Mapping[str, object]) -> Waveform:
    """The options, or else what the recording says, or else the defaults."""
    try:
        named = Waveform(args.waveform or str(settings.get("waveform", SINGLE_CARRIER)))
    except ValueError as error:
        raise ValueError(f"the recording's {error} (give --waveform)") from error
    check_sps(args, named)
    if named.is_ofdm:
        return named
    return Waveform(sps=args.sps or stored_count(settings, "sps", "--sps") or DEFAULT_SPS)


def check_sps(args: argparse.Namespace, chosen: Waveform) -> None:
    """Raise ValueError if --sps would have no effect."""
    if chosen.is_ofdm and args.sps is not None:
        raise ValueError(
            f"--sps is for the single carrier, not {chosen.name} (leave it out)"
        )


def check_distinct(inputs: Iterable[str | Path], outputs: Iterable[str | Path]) -> None:
    """Raise ValueError if a job would replace a file that it reads."""
    sources = [name for name in inputs if name != "-" and os.path.isfile(name)]
    for output in outputs:
        with suppress(OSError):
            if output != "-" and any(os.path.samefile(output, each) for each in sources):
                raise ValueError(f"{output} is also the input (choose another name)")
