# SPDX-License-Identifier: GPL-3.0-or-later
"""A picture as a stream of bytes, and a Qt widget that shows what became of it.

The stream is RGB pixels, row by row, and one picture follows another with no marker.
"""

from pathlib import Path

import numpy as np
from gnuradio import blocks, gr
from numpy.typing import NDArray
from PIL import Image, ImageOps
from PyQt5 import QtCore, QtGui, QtWidgets

from .payload import read_payload, test_card

WIDTH, HEIGHT = 480, 360
REDRAW_MS = 40

Bytes = NDArray[np.uint8]


class picture_source(gr.hier_block2):  # type: ignore[misc]
    """Repeats a picture file, scaled to fit WIDTH x HEIGHT, or else a test card."""

    def __init__(self, path: str | Path = "") -> None:
        payload = read_payload(Path(path)) if path else test_card()
        if payload.picture_shape is None:
            raise ValueError(f"{path} is not a picture (try a PNG or a JPEG)")
        image = Image.fromarray(payload.data.reshape(payload.picture_shape))
        pixels = ImageOps.pad(image, (WIDTH, HEIGHT)).tobytes()
        super().__init__(
            "gpsk_picture_source", gr.io_signature(0, 0, 0), gr.io_signature(1, 1, 1)
        )
        self.connect(blocks.vector_source_b(list(pixels), repeat=True), self)


class picture_sink(gr.sync_block):  # type: ignore[misc]
    """Draws a picture_source's bytes in `widget`, each picture over the one before."""

    def __init__(self, title: str = "") -> None:
        super().__init__("gpsk_picture_sink", [np.uint8], None)
        self._pixels = np.zeros(HEIGHT * WIDTH * 3, np.uint8)
        self.widget = _Panel(title, self._pixels)

    def work(self, inputs: list[Bytes], outputs: list[Bytes]) -> int:
        start = self.nitems_read(0) % self._pixels.size
        part = inputs[0][: self._pixels.size - start]
        self._pixels[start:][: part.size] = part
        return part.size


class _Panel(QtWidgets.QWidget):
    """A title above a picture."""

    def __init__(self, title: str, pixels: Bytes) -> None:
        super().__init__()
        heading = QtWidgets.QLabel(title)
        heading.setAlignment(QtCore.Qt.AlignmentFlag.AlignCenter)
        heading.setStyleSheet("font-size: 14pt; font-weight: bold")
        heading.setHidden(not title)
        layout = QtWidgets.QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(heading)
        layout.addWidget(_Screen(pixels), stretch=1)

    def showEvent(self, event: QtGui.QShowEvent) -> None:
        QtCore.QTimer.singleShot(0, self._grow_window)

    def _grow_window(self) -> None:
        """Companion's window opens small, and scrolls whatever does not fit."""
        window = self.window()
        area = window.findChild(QtWidgets.QScrollArea)
        if isinstance(area, QtWidgets.QScrollArea) and area.widget():
            margins = window.size() - area.maximumViewportSize()
            needed = area.widget().minimumSizeHint() + margins
            most = window.screen().availableSize()
            window.resize(needed.boundedTo(most).expandedTo(window.size()))


class _Screen(QtWidgets.QWidget):
    """The pixels as they are at each moment, as large as fits."""

    def __init__(self, pixels: Bytes) -> None:
        super().__init__()
        self._pixels = pixels
        self.setMinimumSize(WIDTH, HEIGHT)
        growing = QtWidgets.QSizePolicy.Policy.Expanding
        self.setSizePolicy(growing, growing)
        self.startTimer(REDRAW_MS)

    def timerEvent(self, event: QtCore.QTimerEvent) -> None:
        self.update()

    def paintEvent(self, event: QtGui.QPaintEvent) -> None:
        data = self._pixels.tobytes()  # the image does not copy it
        image = QtGui.QImage(data, WIDTH, HEIGHT, QtGui.QImage.Format.Format_RGB888)
        size = image.size().scaled(self.size(), QtCore.Qt.AspectRatioMode.KeepAspectRatio)
        place = QtCore.QRect(QtCore.QPoint(), size)
        place.moveCenter(self.rect().center())
        QtGui.QPainter(self).drawImage(place, image)
