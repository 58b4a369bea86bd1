# SPDX-License-Identifier: GPL-3.0-or-later
"""Notices samples that cannot be of the format that they are read as."""

import numpy as np
from numpy.typing import NDArray

from .datatypes import _BLADERF, USUAL_FORMATS, Bytes, Datatype

_WINDOW_BYTES = 1 << 16
_FEWEST_BYTES = 1 << 12  # that are not silence, for a verdict
# Other data that is read as floats has exponents from end to end of their range.
_ABSURD_SHARE = 0.1
# A signed byte's mean magnitude, of 128, is 64 if it is uniform, as the low byte of a
# wider number is. Samples cluster about their zero: even a full-scale tone of the other
# signedness has 46.
_CLUSTERED = 42
_USUAL = ("ci8", "cu8", "ci16_le")


class FormatCheck:
    """Judges the first bytes of a recording that are not silence."""

    def __init__(self, name: str, datatype: Datatype) -> None:
        self._name, self._datatype = name, datatype
        self._held = bytearray()

    def see(self, data: Bytes) -> None:
        left = memoryview(data)
        while left and (room := _WINDOW_BYTES - len(self._held)):
            self._held += left[:room]
            left = left[room:]
            if len(self._held) == _WINDOW_BYTES and len(self._sound()) < _FEWEST_BYTES:
                self._held.clear()

    def misfit(self) -> str | None:
        """What is wrong with the bytes so far, if anything, and the remedy."""
        data, given = self._sound(), self._datatype
        if len(data) < _FEWEST_BYTES:
            return None
        likely = _likely_format(data)
        stored = "ci16_le" if given == _BLADERF else str(given)
        start = f"{self._name}: its samples cannot be {str(given).removesuffix('_le')}"
        if given.number.kind == "f":
            if _share_outside(data.view(given.number), 1e-30, 1e18) > _ABSURD_SHARE:
                start += ", as many are not numbers or absurdly large or small"
            elif (str(given), likely) != ("cf64_le", "cf32_le"):
                return None
        elif stored not in _USUAL or likely in (None, stored):
            return None
        if likely in (None, str(given)):
            return f"{start} (check --format: {USUAL_FORMATS})"
        name = str(likely).removesuffix("_le")
        return f"{start}; they look like {name} (try --format {name})"

    def _sound(self) -> NDArray[np.uint8]:
        words = np.frombuffer(bytes(self._held), np.uint64, len(self._held) // 8)
        sound: NDArray[np.uint8] = words[words != 0].view(np.uint8)
        return sound


def _share_outside(numbers: NDArray[np.generic], least: float, most: float) -> float:
    with np.errstate(invalid="ignore"):
        sizes = np.abs(numbers)
        return 1 - float(np.mean((sizes == 0) | ((sizes > least) & (sizes < most))))


def _likely_format(data: NDArray[np.uint8]) -> str | None:
    for name, number in (("cf32_le", "<f4"), ("cf64_le", "<f8")):
        # cf32 passes for doubles too, so it comes first.
        if _share_outside(data.view(number), 1e-12, 1e9) < 0.01:
            return name
    low, high = data[::2], data[1::2]
    if high.min() == high.max():  # a real signal's Q, as in the 4x4 and 8x8 codes
        return None
    even, odd = _mean_magnitude(low), _mean_magnitude(high)
    if min(even, odd) > 128 - _CLUSTERED:
        return "cu8"
    if max(even, odd) < min(_CLUSTERED, 1.5 * min(even, odd)):
        return "ci8"
    if odd >= min(_CLUSTERED, even / 1.5):
        return None
    # This may be a weak Q. But where a high byte is more than a sign, the low is uniform.
    wide = low[high.view(np.int8) != low.view(np.int8) >> 7]
    return "ci16_le" if not wide.size or _mean_magnitude(wide) > _CLUSTERED else None


def _mean_magnitude(data: NDArray[np.uint8]) -> float:
    """As signed bytes, without the four at which one signedness or the other clips."""
    kept = data[~np.isin(data, (0, 127, 128, 255))].view(np.int8)
    return float(np.abs(kept).mean()) if kept.size else 0.0
