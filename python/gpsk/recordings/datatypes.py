# SPDX-License-Identifier: GPL-3.0-or-later
"""SigMF's sample formats, and their conversion to complex floats."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

Samples = NDArray[np.complex64]
Bytes = bytes | memoryview

_NAME = re.compile(r"([cr])([fiu])(8|16|32|64)(_le|_be)?")
_NUMBERS = ("f32", "f64", "i8", "i16", "i32", "u8", "u16", "u32")
# What UHD and SoapySDR call the same formats.
_ALIASES = {
    "fc32": "cf32",
    "fc64": "cf64",
    "sc16": "ci16",
    "cs16": "ci16",
    "sc8": "ci8",
    "cs8": "ci8",
}
# The extensions of GNU Radio's file sink and of Universal Radio Hacker.
_EXTENSIONS = {
    "cfile": "cf32",
    "complex": "cf32",
    "complex16u": "cu8",
    "complex16s": "ci8",
    "complex32s": "ci16",
}
USUAL_FORMATS = (
    "cf32 (GNU Radio), ci16 (rx_samples_to_file), ci8 (hackrf_transfer), sc16q11 "
    "(bladeRF-cli) or cu8 (rtl_sdr)"
)


@dataclass(frozen=True)
class Datatype:
    """How one sample of one channel is stored."""

    is_complex: bool
    number: np.dtype[Any]

    @property
    def size(self) -> int:
        """Bytes in one sample."""
        return self.number.itemsize * (2 if self.is_complex else 1)

    def __str__(self) -> str:
        order = {"<": "_le", ">": "_be", "|": ""}[self.number.str[0]]
        bits = 8 * self.number.itemsize
        return f"{'c' if self.is_complex else 'r'}{self.number.kind}{bits}{order}"

    def decode(self, data: Bytes, channels: int) -> Samples:
        """Interleaved samples as [channels, n]. Integers are scaled to [-1, 1).

        The result may share the memory of data that is writable.
        """
        numbers = np.frombuffer(data, self.number)
        half_range = 1 << (8 * self.number.itemsize - 1)
        if self.number.kind == "u":  # offset binary is two's complement but for one bit
            flipped = numbers ^ self.number.type(half_range)
            numbers = flipped.view(f"i{self.number.itemsize}")
        with np.errstate(over="ignore", invalid="ignore"):
            values = numbers.astype(np.float32, copy=not numbers.flags.writeable)
            if self.number.kind != "f":
                values *= np.float32(1 / half_range)
            if self.is_complex:
                return values.view(np.complex64).reshape(-1, channels).T
            return values.astype(np.complex64).reshape(-1, channels).T

    def encode(self, samples: Samples) -> bytes:
        """The inverse of decode, for a complex type. Integers are rounded and clipped."""
        values = np.ascontiguousarray(samples.T).view(np.float32)
        if self.number.kind == "f":
            return values.astype(self.number).tobytes()
        half_range = 1 << (8 * self.number.itemsize - 1)
        exact = np.float64 if self.number.itemsize > 2 else np.float32
        levels = np.multiply(values, half_range, dtype=exact).round()
        levels.clip(-half_range, half_range - 1, out=levels)
        if self.number.kind == "u":
            levels += half_range
        return bytes(levels.astype(self.number).tobytes())


class _Q11(Datatype):
    """The bladeRF's SC16 Q11: 12 bits at the low end of 16."""

    _ONE = 2048

    def __str__(self) -> str:
        return "sc16q11"

    def decode(self, data: Bytes, channels: int) -> Samples:
        return super().decode(data, channels) * np.float32((1 << 15) / self._ONE)

    def encode(self, samples: Samples) -> bytes:
        levels = (np.ascontiguousarray(samples.T).view(np.float32) * self._ONE).round()
        levels.clip(1 - self._ONE, self._ONE - 1, out=levels)
        return bytes(levels.astype(self.number).tobytes())


_BLADERF = _Q11(True, np.dtype("<i2"))


def find_datatype(name: str) -> Datatype | None:
    """The datatype with this name. It is little-endian unless the name says otherwise."""
    name = name.strip().lower()
    if name.replace("_", "") == str(_BLADERF):
        return _BLADERF
    match = _NAME.fullmatch(_ALIASES.get(name, name))
    if match is None or match[2] + match[3] not in _NUMBERS:
        return None
    order = ">" if match[4] == "_be" else "<"
    return Datatype(match[1] == "c", np.dtype(f"{order}{match[2]}{int(match[3]) // 8}"))


def guess_datatype(file_name: str) -> Datatype | None:
    """The datatype that a headerless file's extension stands for."""
    _, dot, extension = file_name.lower().rpartition(".")
    return find_datatype(_EXTENSIONS.get(extension, extension)) if dot else None


CF32 = Datatype(True, np.dtype("<f4"))
