"""A map's coordinates, scale bar and north arrow."""

import math
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Circle, Polygon, Rectangle

from downwind.arrays import Array
from downwind.geo.crs import crs_label, metres_per_unit, unit_name
from downwind.outputs.figures.legend import number_label
from downwind.outputs.figures.lettering import shorten
from downwind.outputs.figures.style import GREY, INK
from downwind.outputs.maps.labels import Labeller

_PLATE: dict[str, Any] = {"facecolor": "white", "edgecolor": "none", "alpha": 0.85, "zorder": 7}


def round_length(at_most: float) -> float:
    """Return the largest of 1, 2 and 5 times a power of ten that is no more than a length.

    >>> round_length(740), round_length(0.3)
    (500.0, 0.2)
    """
    power = 10.0 ** math.floor(math.log10(at_most))
    return max(step * power for step in (1, 2, 5) if step * power <= at_most * (1 + 1e-9))


def length_label(length_m: float) -> str:
    """Return a round length in metres or kilometres."""
    return f"{number_label(length_m / 1000)} km" if length_m >= 1000 else f"{number_label(length_m)} m"


def mark_coordinates(axes: Axes, crs: str | None, room_pt: float) -> None:
    """Frame the map, and number its edges in the unit of its coordinate system."""
    unit_m, unit = metres_per_unit(crs), unit_name(crs)
    step = round_length(max(np.ptp(axes.get_xlim()), np.ptp(axes.get_ylim())) / unit_m / 3.2)
    for axis in (axes.xaxis, axes.yaxis):
        low, high = np.sort(axis.get_view_interval()) / unit_m
        ticks = np.arange(math.ceil(low / step), math.floor(high / step) + 1) * step
        ticks = ticks[(ticks >= low + (high - low) * 0.035) & (ticks <= high - (high - low) * 0.035)]
        axis.set_ticks(ticks * unit_m, [number_label(round(tick, 3), 12) for tick in ticks])
    for label in axes.get_yticklabels():
        label.set(rotation=90, va="center")
    axes.tick_params(labelsize=7, length=2.5, pad=2, labelcolor=GREY)
    axes.spines[:].set_visible(True)
    across, up = ("Easting", "Northing") if crs else ("x, east", "y, north")
    if axes.xaxis_inverted():
        across, up = "x", "y"
    system = f", {crs_label(crs)}" if crs else ""
    axes.set_xlabel(shorten(f"{across} ({unit}){system}", room_pt, 7)[0], size=7, color=GREY, labelpad=2)
    axes.set_ylabel(f"{up} ({unit})", size=7, color=GREY, labelpad=2)


def _clearest_corner(
    labeller: Labeller, map_pt: Array, size_pt: Array, order: tuple[tuple[int, int], ...]
) -> Array:
    """Reserve the corner of the map that hides least, and return the lower left of the space."""
    starts = 5 + np.array(order) * (map_pt - size_pt - 10)
    boxes = np.hstack([starts, starts + size_pt])
    best = boxes[np.argmin(labeller.crowding(boxes))]
    labeller.reserve(tuple(best))
    return best[:2]


def add_scale_bar(axes: Axes, labeller: Labeller, map_pt: Array, metres_per_pt: float) -> None:
    """Add a bar of true metres on the ground."""
    length_m = round_length(metres_per_pt * 125)
    length_pt = length_m / metres_per_pt
    size = np.array([length_pt + 26, 20])
    x, y = _clearest_corner(labeller, map_pt, size, ((0, 0), (1, 0), (0, 1), (1, 1)))
    on_map: dict[str, Any] = {"transform": labeller.transform, "zorder": 8}
    axes.add_artist(Rectangle((x, y), *size, transform=labeller.transform, **_PLATE))
    parts = 4 if f"{length_m:e}"[0] == "2" else 5
    for part in range(parts):
        corner = (x + 6 + part * length_pt / parts, y + 4)
        fill = "white" if part % 2 else INK
        axes.add_artist(
            Rectangle(corner, length_pt / parts, 3.2, fc=fill, ec=INK, lw=0.5, gid="scale", **on_map)
        )
    for along, text in ((0, "0"), (length_pt, length_label(length_m))):
        axes.text(x + 6 + along, y + 10.5, text, size=7.5, ha="center", **on_map)


def add_north_arrow(axes: Axes, labeller: Labeller, map_pt: Array, north: Array) -> None:
    """Add an arrow along ``north``, the direction of true north on the page."""
    size = np.array([38.0, 38.0])
    centre = _clearest_corner(labeller, map_pt, size, ((1, 1), (0, 1), (1, 0), (0, 0))) + size / 2
    along = north / np.hypot(*north)
    across = np.array([along[1], -along[0]])
    on_map: dict[str, Any] = {"transform": labeller.transform, "zorder": 8}
    axes.add_artist(Circle(tuple(centre), 18, transform=labeller.transform, **_PLATE))
    for side, fill in ((-1, INK), (1, "white")):
        corners = centre + np.array([6 * along, -15 * along + side * 5.5 * across, -10 * along])
        axes.add_artist(Polygon(corners, fc=fill, ec=INK, lw=0.6, joinstyle="round", gid="north", **on_map))
    x, y = centre + 12.5 * along
    axes.text(x, y - 3, "N", size=8.5, weight="bold", ha="center", **on_map)
