# SPDX-License-Identifier: GPL-3.0-or-later
"""Brings a user's arrays into the forms that the kernels read, or says what is wrong."""

from collections.abc import Iterable
from numbers import Integral, Real
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

Samples: TypeAlias = NDArray[np.complex64]
Bytes: TypeAlias = "bytes | bytearray | memoryview | NDArray[np.uint8]"

MOST_TX, MOST_RX = 8, 64
KINDS: dict[type, str] = {Integral: "an integer", Real: "a real number", str: "a string"}
WIDE_RANGES = {"seed": (0, 2**64), "coherence": (-(2**63), 2**63)}  # the rest are ints


def check_kind(kind: type, **values: object) -> None:
    """pybind11's own refusal would name no argument."""
    for name, value in values.items():
        if not isinstance(value, kind):
            raise TypeError(f"{name} is {value!r}: it must be {KINDS[kind]}")


def check_whole(**values: int) -> None:
    """Refuse what C++ could not be handed. It checks the narrower ranges itself."""
    check_kind(Integral, **values)
    for name, value in values.items():
        least, beyond = WIDE_RANGES.get(name, (-(2**31), 2**31))
        if not least <= int(value) < beyond:
            raise ValueError(f"{name} is {value}, which is out of range")


def numbers_of(name: str, given: ArrayLike) -> NDArray[Any]:
    try:
        array = np.asarray(given)
    except ValueError as error:
        raise ValueError(f"{name} has rows of different lengths") from error
    if array.dtype.kind not in "iufc":
        raise TypeError(f"{name} holds {array.dtype}, not numbers")
    return array


def dense(array: NDArray[Any], dtype: type[np.generic]) -> NDArray[Any]:
    """Contiguous and aligned, which takes a copy only if it is not so already."""
    return np.require(array, dtype, ["C", "A", "E"])


def indices_of(given: ArrayLike, size: int) -> NDArray[np.int32]:
    indices = numbers_of("indices", given)
    if indices.ndim != 1:
        raise ValueError(f"indices has the shape {indices.shape}: it must be 1-D")
    if indices.size and indices.dtype.kind not in "iu":  # [] is an array of floats
        raise TypeError(f"indices holds {indices.dtype}, not integers")
    if indices.size and not 0 <= int(indices.min()) <= int(indices.max()) < size:
        at = int(np.argmax((indices < 0) | (indices >= np.int64(size))))
        raise ValueError(
            f"indices[{at}] is {indices[at]}: it must be from 0 to {size - 1}"
        )
    return dense(indices, np.int32)


def samples_of(given: ArrayLike, most_antennas: int, block_length: int = 1) -> Samples:
    """As (antennas, samples), with whole blocks. A 1-D array is one antenna."""
    array = numbers_of("samples", given)
    samples = array[None] if array.ndim == 1 else array
    problem = f"samples has the shape {array.shape}: "
    if samples.ndim != 2 or not 1 <= len(samples) <= most_antennas:
        turned = samples.ndim == 2 and 1 <= samples.shape[1] <= most_antennas
        raise ValueError(
            f"{problem}it must be (antennas, samples), with 1 to {most_antennas} antennas"
            + " (try its transpose)" * turned
        )
    if samples.shape[1] % block_length:
        raise ValueError(
            f"{problem}each antenna's samples must be whole blocks of {block_length}"
        )
    return dense(samples, np.complex64)


def gains_of(given: ArrayLike, samples: Samples, most_tx: int) -> Samples:
    """As (samples, transmit antennas, receive antennas). A 2-D array holds throughout."""
    gains = numbers_of("gains", given)
    rx, length = samples.shape
    if (
        gains.ndim < 2
        or gains.shape[:-2] not in ((), (length,))
        or not 1 <= gains.shape[-2] <= most_tx
        or gains.shape[-1] != rx
    ):
        raise ValueError(
            f"gains has the shape {gains.shape}: it must be ({length}, tx, {rx}), or "
            f"(tx, {rx}) for a fixed channel, with tx from 1 to {most_tx}"
        )
    return dense(np.broadcast_to(gains, (length, *gains.shape[-2:])), np.complex64)


def payloads_of(given: "Bytes | Iterable[Bytes]") -> list[bytes]:
    is_one = _is_bytes(given) or isinstance(given, str) or not isinstance(given, Iterable)
    payloads: list[Any] = [given] if is_one else list(given)
    for at, payload in enumerate(payloads):
        if not _is_bytes(payload):
            raise TypeError(
                f"payloads{f'[{at}]' * (not is_one)} is of the type "
                f"{type(payload).__name__}: a payload is bytes or a 1-D array of uint8"
            )
    return [bytes(payload) for payload in payloads]


def _is_bytes(thing: object) -> bool:
    if isinstance(thing, np.ndarray):
        return thing.ndim == 1 and bool(thing.dtype == np.uint8)
    return isinstance(thing, (bytes, bytearray, memoryview))
