# SPDX-License-Identifier: GPL-3.0-or-later
"""A code's rings, with one panel for each complex coordinate."""

from collections.abc import Sequence

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import ListedColormap, Normalize
from matplotlib.figure import Figure
from matplotlib.patches import Circle
from matplotlib.ticker import MaxNLocator

from .._specs import CodeOrSpec, as_constellation
from ..gpsk_python import ring
from . import new_figure

MOST_RINGS = 32  # in a panel; more would merge into a disc
MOST_POINTS = 200  # on a ring; more would merge into a line


def draw_rings(code: CodeOrSpec) -> Figure:
    """The rings of each coordinate, coloured by the first layer that has them."""
    code = as_constellation(code)
    layers = code.layers()
    rows = code.coordinates() // 2
    figure = new_figure(10, 0.4 + 4.5 * rows)
    figure.suptitle(
        f"{code.name()}: {code.size()} codewords, {code.rate():.2f} bits per slot, "
        + (
            f"on {len(code.shells())} shells that each have these rings"
            if code.shells()
            else f"diversity product {code.diversity_product():.3g}"
        )
    )
    # The ends of this colour map are both nearly black, so they are left out.
    palette = colormaps["turbo"](np.linspace(0.1, 0.92, min(len(layers), 256)))
    colours = ScalarMappable(Normalize(-0.5, len(layers) - 0.5), ListedColormap(palette))
    panels = figure.subplots(rows, 2).ravel()
    for k, axes in enumerate(panels):
        _draw_coordinate(axes, f"$z_{k + 1}$", [layer[k] for layer in layers], colours)
    if len(layers) > 1:
        figure.colorbar(
            colours,
            ax=panels,
            shrink=0.8 / rows,
            ticks=MaxNLocator(integer=True),
            label="first layer with the ring",
        )
    return figure


def _draw_coordinate(
    axes: Axes, name: str, rings: Sequence[ring], colours: ScalarMappable
) -> None:
    first_layer: dict[tuple[float, int, float], int] = {}
    for layer, r in enumerate(rings):
        first_layer.setdefault((round(r.radius, 9), r.order, round(r.offset, 9)), layer)
    distinct = sorted(first_layer)
    shown = _spread_by_radius(distinct)
    spacing = min((r / order for r, order, _ in shown if r > 0), default=1)
    dot_area = np.clip(400 * spacing, 1.5, 5) ** 2
    for radius, order, offset in shown:
        colour = colours.to_rgba(first_layer[radius, order, offset])
        dotted = order <= MOST_POINTS
        width = 0.3 if dotted else 1.5
        axes.add_patch(Circle((0, 0), radius, fill=False, color=colour, linewidth=width))
        if dotted:
            z = radius * np.exp(1j * (2 * np.pi * np.arange(order) / order + offset))
            axes.scatter(z.real, z.imag, s=dot_area, color=colour, linewidths=0, zorder=2)

    title = name
    if len(shown) < len(distinct):
        title += f": {len(shown)} of {len(distinct)} rings"
    if any(order > MOST_POINTS for _, order, _ in shown):
        title += f" (solid: over {MOST_POINTS} points)"
    axes.set(title=title, xlabel="Re", ylabel="Im", aspect="equal")
    axes.set(xlim=(-1.08, 1.08), ylim=(-1.08, 1.08))
    axes.locator_params(nbins=5)


def _spread_by_radius(
    rings: list[tuple[float, int, float]]
) -> list[tuple[float, int, float]]:
    """All the rings, or if they are too many, those nearest to evenly spaced radii."""
    if len(rings) <= MOST_RINGS:
        return rings
    radii = np.array([radius for radius, _, _ in rings])
    wanted = np.linspace(radii[0], radii[-1], MOST_RINGS)
    return [rings[i] for i in np.unique(np.searchsorted(radii, wanted))]
