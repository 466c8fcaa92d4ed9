"""A small plot at a fixed place, for figures with so many that matplotlib's axes would take seconds."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.transforms import Affine2D, Bbox, BboxTransformTo, TransformedBbox

from downwind.outputs.figures.style import GREY

Marks = Mapping[float, str]
"""Ticks and their words, by their share of the way along a side."""

_TICK_PT = 3.5


class Panel:
    """Lies in a box of points from the figure's lower left. Inside it, both scales run from 0 to 1."""

    def __init__(
        self, figure: Figure, across_pt: tuple[float, float], bottom_pt: float, height_pt: float
    ) -> None:
        self._figure, self._size_pt = figure, np.array([across_pt[1] - across_pt[0], height_pt])
        box_pt = Bbox.from_bounds(across_pt[0], bottom_pt, *self._size_pt)
        self._box = TransformedBbox(box_pt, Affine2D().scale(1 / 72) + figure.dpi_scale_trans)
        self._transform = BboxTransformTo(self._box)

    def add(self, artist: Artist, clipped: bool = False) -> None:
        """Add a line or a shape."""
        artist.set_transform(self._transform)
        artist.set_clip_box(self._box if clipped else None)
        self._figure.add_artist(artist)

    def write(self, text: str, at: tuple[float, float], shift_pt: tuple[float, float], **style: Any) -> None:
        """Add text some points away from a place."""
        if text:
            x, y = np.add(at, shift_pt / self._size_pt)
            self._figure.text(x, y, text, transform=self._transform, **style)

    def add_scales(self, across: Marks, up: Marks, grid: bool = False) -> None:
        """Draw the lower and the left side, with their ticks."""
        out_x, out_y = _TICK_PT / self._size_pt
        if grid:
            lines = [[(x, 0), (x, 1)] for x in across] + [[(0, y), (1, y)] for y in up]
            self.add(LineCollection(lines, colors="#DDDDDD", linewidths=0.5, zorder=0.5))
        ticks = [[(x, 0), (x, -out_y)] for x in across] + [[(0, y), (-out_x, y)] for y in up]
        self.add(LineCollection([[(0, 1), (0, 0), (1, 0)], *ticks], colors=GREY, linewidths=0.7, zorder=2.5))
        for x, words in across.items():
            self.write(words, (x, 0), (0, -2 * _TICK_PT), size=8, ha="center", va="top")
        for y, words in up.items():
            self.write(words, (0, y), (-2 * _TICK_PT, 0), size=8, ha="right", va="center_baseline")
