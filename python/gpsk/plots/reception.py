# SPDX-License-Identifier: GPL-3.0-or-later
"""What was sent, beside what each code delivered."""

import math
from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import NDArray

from ..loopback import Reception
from ..payload import Payload
from . import new_figure

PANEL_WIDTH = 4.4  # inches
MOST_CELLS = 240 * 180  # in the map of a file that is not a picture
RED = (220, 30, 30)


def draw_receptions(
    payload: Payload, results: Mapping[str, Reception], title: str
) -> Figure:
    """A picture as it arrived, or any other file as grey bytes with errors in red."""
    height, width = (payload.picture_shape or (3, 4))[:2]
    panel_height = PANEL_WIDTH * min(max(height / width, 0.25), 1.5)
    figure = new_figure(PANEL_WIDTH * (1 + len(results)), panel_height + 0.9)
    figure.suptitle(title)
    sent, *others = figure.subplots(1, 1 + len(results))
    _draw_panel(sent, payload, payload.data, np.zeros(payload.data.size, bool))
    key = "" if payload.picture_shape else ", in grey; errors in red"
    sent.set_title(f"Sent\n{payload.data.size} bytes{key}")
    for axes, (name, result) in zip(others, results.items()):
        _draw_panel(axes, payload, result.data, result.wrong)
        bler = "" if result.bler is None else f"BLER {result.bler:.3g}, "
        axes.set_title(
            f"{name}, {result.code.rate():.2f} bits per slot\n"
            f"{bler}{result.wrong.sum()} wrong bytes"
        )
    return figure


def _draw_panel(
    axes: Axes, payload: Payload, data: NDArray[np.uint8], wrong: NDArray[np.bool_]
) -> None:
    axes.set(xticks=[], yticks=[])
    if data.size == 0:
        axes.text(0.5, 0.5, "empty file", ha="center", va="center")
    elif payload.picture_shape:
        axes.imshow(data.reshape(payload.picture_shape))
    else:
        axes.imshow(_byte_map(data, wrong), interpolation="nearest")


def _byte_map(data: NDArray[np.uint8], wrong: NDArray[np.bool_]) -> NDArray[np.uint8]:
    """Bytes in reading order. A cell of several is as red as the share that is wrong."""
    stride = math.ceil(data.size / MOST_CELLS)
    starts = np.arange(0, data.size, stride)
    padded = np.pad(wrong, (0, -data.size % stride), mode="edge")
    damage = padded.reshape(-1, stride).mean(axis=1, keepdims=True)
    grey = 150 + data[starts, None] * (90 / 255)
    width = math.ceil(math.sqrt(starts.size * 4 / 3))
    cells = np.full((math.ceil(starts.size / width) * width, 3), 255, np.uint8)
    cells[: starts.size] = (1 - damage) * grey + damage * RED
    return cells.reshape(-1, width, 3)
