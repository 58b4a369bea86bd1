# SPDX-License-Identifier: GPL-3.0-or-later
"""The receiver of gpsk rx, from its options and from a recording's settings."""

import argparse
from collections.abc import Mapping
from typing import NamedTuple

from gnuradio import gr

from ...gpsk_python import constellation, packet_rx, tuner
from ...radios.base import connect_ports
from ...radios.carrier import CRYSTAL_PPM
from ...waveform import Waveform
from ..common import capture_options, modem_options, radio_options
from ..common.arguments import read_code


class Modem(NamedTuple):
    block: packet_rx
    code: constellation | None  # None follows each header
    waveform: Waveform

    def behind(self, graph: gr.top_block, first: tuner | None) -> gr.basic_block:
        """Put a tuner, if there is one, before the block. Returns what takes samples."""
        if first is None:
            return self.block
        antennas = first.output_signature().max_streams()
        connect_ports(graph, first, range(antennas), self.block)
        return first


def make_modem(
    args: argparse.Namespace,
    antennas: int,
    stored: Mapping[str, object],
    frequency: float | None,
    rate: float,
    is_live: bool = False,
    ppm: float = CRYSTAL_PPM,
) -> Modem:
    """The capture's frequency, rate and crystal set the default search for a carrier."""
    rate = capture_options.given_signal_rate(args, stored) or rate
    code = _stored_code(stored) if args.code is None else read_code(args.code)
    known = [read_code(spec) for spec in args.known_code or ()]
    if known and code is not None:  # the recording's is then one among others
        known, code = [*known, code], None
    senders = args.tx
    if senders is None:
        senders = modem_options.stored_count(stored, "tx_antennas", "--tx") or 0
        # --code may name a smaller design.
        senders = min(senders, code.block_length() if code else modem_options.MOST_TX)
    waveform = modem_options.chosen_waveform(args, stored)
    block = packet_rx(
        code,
        antennas,
        senders,
        waveform.sps,
        radio_options.max_cfo(args, waveform, frequency, rate, ppm),
        args.max_rounds,
        known,
        waveform.name,
        workers=modem_options.workers(args, is_live),
        realtime=is_live,  # a radio does not wait
    )
    return Modem(block, code, waveform)


def _stored_code(stored: Mapping[str, object]) -> constellation | None:
    if stored.get("code") is None:
        return None
    try:
        return read_code(str(stored["code"]), allow_files=False)
    except ValueError as error:
        raise ValueError(f"the recording's code: {error} (give --code SPEC)") from error
