# SPDX-License-Identifier: GPL-3.0-or-later
"""The blocks as functions of NumPy arrays, with no flowgraph.

Each gives what a new block would, and its arguments mean the same. Samples are
(antennas, samples), or 1-D for one antenna; they may be any numbers, and are processed as
complex64. Other threads run during a call.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from numbers import Real
from os import PathLike
from typing import Any, Literal, NamedTuple, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _array_checks as checks
from . import gpsk_python as gpsk
from ._array_checks import MOST_RX, MOST_TX, Bytes, Samples
from ._array_checks import check_kind, check_whole, samples_of
from ._specs import CodeOrSpec, as_constellation
from .waveform import SINGLE_CARRIER

__all__ = [
    "Packet",
    "ReceivedPackets",
    "coherent_decode",
    "decode",
    "decode_packets",
    "encode",
    "encode_packets",
    "fade",
    "propagate",
    "soft_decode",
]


def encode(
    code: CodeOrSpec,
    indices: ArrayLike,
    tx_antennas: int = 0,
    frame_len: int = 0,
    differential: bool = True,
) -> Samples:
    """The encoder: indices to (antennas, samples). One out of range is an error."""
    code = as_constellation(code)
    check_whole(tx_antennas=tx_antennas, frame_len=frame_len)
    checked = checks.indices_of(indices, len(code))
    return gpsk._encode(code, checked, tx_antennas, frame_len, differential)


def decode(
    code: CodeOrSpec, samples: ArrayLike, frame_len: int = 0, memory: float = 0.0
) -> NDArray[np.int32]:
    """The decoder: samples that start with a reference block, to indices."""
    code = as_constellation(code)
    check_whole(frame_len=frame_len)
    check_kind(Real, memory=memory)
    heard = samples_of(samples, MOST_RX, code.block_length())
    return gpsk._decode(code, heard, frame_len, memory)


def coherent_decode(
    code: CodeOrSpec, samples: ArrayLike, gains: ArrayLike
) -> NDArray[np.int32]:
    """The coherent_decoder, for what encode(differential=False) sends.

    gains is (samples, tx, rx), as fade() returns it, or (tx, rx) for a fixed channel.
    """
    code = as_constellation(code)
    heard = samples_of(samples, MOST_RX, code.block_length())
    known = checks.gains_of(gains, heard, code.block_length())
    return gpsk._coherent_decode(code, heard, known)


def soft_decode(
    code: CodeOrSpec,
    samples: ArrayLike,
    frame_len: int = 0,
    snr_db: float = 10.0,
    scaling: str = "natural",
) -> NDArray[np.float32]:
    """The soft_decoder: max-log LLRs as (groups, bits). A positive LLR means 1.

    In a code of 2^b codewords a group is one codeword, and the bits are its label's, most
    significant first. In any other, zeros fill up a short last group.
    """
    code = as_constellation(code)
    check_whole(frame_len=frame_len)
    check_kind(Real, snr_db=snr_db)
    check_kind(str, scaling=scaling)
    heard = samples_of(samples, MOST_RX, code.block_length())
    llrs = gpsk._soft_decode(code, heard, frame_len, snr_db, scaling)
    return llrs.reshape(-1, code.group_bits())


@overload
def fade(
    samples: ArrayLike,
    rx_antennas: int,
    snr_db: float,
    coherence: int = ...,
    doppler: float = ...,
    k_factor: float = ...,
    seed: int = ...,
    *,
    return_gains: Literal[False] = ...,
) -> Samples:
    ...


@overload
def fade(
    samples: ArrayLike,
    rx_antennas: int,
    snr_db: float,
    coherence: int = ...,
    doppler: float = ...,
    k_factor: float = ...,
    seed: int = ...,
    *,
    return_gains: Literal[True],
) -> tuple[Samples, Samples]:
    ...


def fade(
    samples: ArrayLike,
    rx_antennas: int,
    snr_db: float,
    coherence: int = 0,
    doppler: float = 0.0,
    k_factor: float = 0.0,
    seed: int = 0,
    *,
    return_gains: bool = False,
) -> Samples | tuple[Samples, Samples]:
    """The fading_channel: flat fading and noise. The gains are (samples, tx, rx).

    Calls with one seed meet the same fading and the same noise.
    """
    check_whole(rx_antennas=rx_antennas, coherence=coherence, seed=seed)
    check_kind(Real, snr_db=snr_db, doppler=doppler, k_factor=k_factor)
    sent = samples_of(samples, MOST_TX)
    heard, gains = gpsk._fade(
        sent, rx_antennas, snr_db, coherence, doppler, k_factor, seed, return_gains
    )
    return (heard, gains.reshape(-1, len(sent), rx_antennas)) if return_gains else heard


def propagate(
    samples: ArrayLike,
    rx_antennas: int,
    snr_db: float,
    sample_rate: float,
    *,
    profile: str = "flat",
    delay_spread: float = 0.0,
    doppler_hz: float = 0.0,
    tx_correlation: float = 0.0,
    rx_correlation: float = 0.0,
    carrier_offset_hz: float = 0.0,
    clock_ppm: float = 0.0,
    phase_noise_hz: float = 0.0,
    seed: int = 0,
    k_factor: float = 0.0,
    coherence_time: float = 0.0,
    paths: ArrayLike = (),
    taps: "ArrayLike | PathLike[str] | None" = None,
    symbol_energy: float = 1.0,
) -> Samples:
    """The mimo_channel: echoes, fading, offsets and noise.

    For packets, pass symbol_energy=gpsk.symbol_energy(code). What is delayed beyond the
    end is lost, so end with some zeros. A clock offset changes the length.
    """
    reals: dict[str, Any] = dict(
        snr_db=snr_db,
        sample_rate=sample_rate,
        delay_spread=delay_spread,
        doppler_hz=doppler_hz,
        tx_correlation=tx_correlation,
        rx_correlation=rx_correlation,
        carrier_offset_hz=carrier_offset_hz,
        clock_ppm=clock_ppm,
        phase_noise_hz=phase_noise_hz,
        k_factor=k_factor,
        coherence_time=coherence_time,
        symbol_energy=symbol_energy,
    )
    check_kind(Real, **reals)
    check_kind(str, profile=profile)
    check_whole(rx_antennas=rx_antennas, seed=seed)
    sent = samples_of(samples, MOST_TX)
    block = gpsk.mimo_channel(
        len(sent),
        rx_antennas,
        profile=profile,
        seed=seed,
        paths=paths,
        taps=taps,
        **reals,
    )
    return gpsk._propagate(block, sent)


def encode_packets(
    code: CodeOrSpec,
    payloads: "Bytes | Iterable[Bytes]",
    tx_antennas: int = 0,
    sps: int = 4,
    fec: str = "cc",
    waveform: str = SINGLE_CARRIER,
    *,
    gap: int = 0,
    sequence: int = 0,
) -> Samples:
    """packet_tx: a burst for each payload, or for the one, as (antennas, samples).

    gap is the number of zeros after each burst, and sequence the first packet's number.
    """
    code = as_constellation(code)
    check_whole(tx_antennas=tx_antennas, sps=sps, gap=gap, sequence=sequence)
    check_kind(str, fec=fec, waveform=waveform)
    return gpsk._encode_packets(
        code, checks.payloads_of(payloads), tx_antennas, sps, fec, waveform, gap, sequence
    )


@dataclass(frozen=True, eq=False)
class Packet:
    """A payload whose CRC was right, with the metadata that packet_rx explains."""

    payload: bytes
    sequence: int
    code: str
    fec: str
    rounds: int
    sample_offset: int
    carrier_offset: float
    delay_spread: float
    snr_db: NDArray[np.float32]  # at each antenna
    subcarrier_snr_db: NDArray[np.float32]  # empty for the single carrier

    def __repr__(self) -> str:
        levels = ", ".join(f"{level:.1f}" for level in self.snr_db)
        return (
            f"<Packet {self.sequence}: {len(self.payload)} bytes, {self.code}, "
            f"{self.fec}, at sample {self.sample_offset}, SNR {levels} dB>"
        )


class ReceivedPackets(NamedTuple):
    """The good packets in order, and the counts that say what became of the others."""

    packets: list[Packet]
    counts: gpsk.packet_counts


def decode_packets(
    code: "CodeOrSpec | None",
    samples: ArrayLike,
    tx_antennas: int = 0,
    sps: int = 4,
    max_carrier_offset: float = 0.05,
    max_rounds: int = gpsk._default_max_rounds,
    known_codes: Sequence[CodeOrSpec] = (),
    waveform: str = SINGLE_CARRIER,
    workers: int = 0,
) -> ReceivedPackets:
    """packet_rx: the packets in some samples. With no code it follows each header."""
    check_whole(tx_antennas=tx_antennas, sps=sps, max_rounds=max_rounds, workers=workers)
    check_kind(Real, max_carrier_offset=max_carrier_offset)
    check_kind(str, waveform=waveform)
    if isinstance(known_codes, (str, PathLike, gpsk.constellation)):
        raise TypeError("known_codes is one code: it must be a list of them")
    found, counts = gpsk._decode_packets(
        None if code is None else as_constellation(code),
        samples_of(samples, MOST_RX),
        tx_antennas,
        sps,
        max_carrier_offset,
        max_rounds,
        [as_constellation(known) for known in known_codes],
        waveform,
        workers,
    )
    return ReceivedPackets([Packet(**fields) for fields in found], counts)
