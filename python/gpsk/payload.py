# SPDX-License-Identifier: GPL-3.0-or-later
"""What the demo sends: a test card, a picture's pixels or a file's bytes."""

import io
import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageOps

MOST_BYTES = 32 << 20  # keeps the demo to seconds, even for /dev/zero
LONGEST_SIDE = 640  # pixels; about what a panel of the result can show
# Pillow would also open EPS, by running Ghostscript on it.
PICTURE_FORMATS = ("PNG", "JPEG", "GIF", "BMP", "TIFF", "WEBP", "PPM")


@dataclass(frozen=True)
class Payload:
    """Bytes to send. A picture's are RGB pixels, row by row."""

    name: str
    data: NDArray[np.uint8]
    picture_shape: tuple[int, ...] | None = None
    truncated: bool = False


def read_payload(path: Path) -> Payload:
    """A file's pixels if it is a picture, and otherwise its first MOST_BYTES bytes.

    One wrong bit ruins a compressed picture, whereas pixels show where the errors fell.
    """
    try:
        with path.open("rb") as file:
            content = file.read(MOST_BYTES + 1)
            pixels = _decode_picture(file if file.seekable() else io.BytesIO(content))
    except OSError as error:
        raise ValueError(f"cannot read {path}: {error.strerror}") from error
    if pixels is not None:
        return _picture(path.name, pixels)
    data = np.frombuffer(content, np.uint8)
    return Payload(path.name, data[:MOST_BYTES], truncated=data.size > MOST_BYTES)


def test_card() -> Payload:
    """A shaded sphere with rings of points, on smooth colours that show every error."""
    height, width, radius = 360, 480, 140
    row, column = np.mgrid[:height, :width]
    x, y = (column - width / 2) / radius, (row - height / 2) / radius
    down = (row / height)[..., None]
    sky = (1 - down) * [20, 40, 100] + down * [250, 170, 110]

    z = np.sqrt(np.clip(1 - x**2 - y**2, 0, 1))
    tilt = 0.45  # radians towards the viewer
    up, front = z * np.sin(tilt) - y * np.cos(tilt), z * np.cos(tilt) + y * np.sin(tilt)
    latitude, longitude = np.arcsin(np.clip(up, -1, 1)), np.arctan2(x, front)
    spacing = np.pi / 10
    ring = np.round(latitude / spacing) * spacing
    step = 2 * np.pi / np.maximum(1, np.round(2 * np.pi * np.cos(ring) / spacing))
    along = (longitude - np.round(longitude / step) * step) * np.cos(latitude)
    on_point = np.hypot(latitude - ring, along) < spacing / 4
    colour = np.where(on_point[..., None], [255, 245, 220], [20, 160, 170])
    light = 0.35 + 0.65 * np.clip(0.75 * z - 0.45 * x - 0.48 * y, 0, 1)

    pixels = np.where((z > 0)[..., None], light[..., None] * colour, sky)
    return _picture("a test card", pixels.astype(np.uint8))


def _picture(name: str, pixels: NDArray[np.uint8]) -> Payload:
    height, width, _ = pixels.shape
    return Payload(f"{name} as {width} x {height} pixels", pixels.ravel(), pixels.shape)


def _decode_picture(file: BinaryIO) -> NDArray[np.uint8] | None:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            warnings.simplefilter("error", Image.DecompressionBombWarning)
            image = Image.open(file, formats=PICTURE_FORMATS)
            if image.mode.startswith("I"):  # 16-bit grey, which convert() would clip
                image = image if image.mode == "I" else image.convert("I")
                image.thumbnail((LONGEST_SIDE, LONGEST_SIDE))  # before it is copied
                image = Image.fromarray((np.asarray(image) >> 8).astype(np.uint8))
            image.thumbnail((LONGEST_SIDE, LONGEST_SIDE))
            image = ImageOps.exif_transpose(image).convert("RGBA")
            paper = Image.new("RGBA", image.size, "white")
            return np.asarray(Image.alpha_composite(paper, image).convert("RGB"))
    except Exception:  # Pillow raises many types for a damaged file; it goes as bytes
        return None
