"""Filled contours of one statistic."""

from collections.abc import Mapping, Sequence
from itertools import cycle
from typing import Any

import numpy as np
import shapely
from contourpy import contour_generator
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure

from downwind.arrays import Array
from downwind.outputs.fields import Field
from downwind.outputs.figures.legend import PALETTE, band_colours, number_label, unit_label
from downwind.outputs.figures.lettering import joined
from downwind.outputs.figures.sheet import Sheet, Symbol
from downwind.outputs.figures.style import LINE_STYLES, styled
from downwind.outputs.maps.site import SiteMap
from downwind.outputs.nested_grids import grids_of, spacing_m
from downwind.outputs.zones import places_of
from downwind.results.result import Result

_OFF_GRID: dict[str, Any] = {"facecolor": "none", "edgecolor": "#BBBBBB", "linewidth": 0.5, "hatch": "///"}


def limit_styles() -> "cycle[dict[str, Any]]":
    """Give the look of the line for each limit in turn."""
    colours = (PALETTE[1], PALETTE[6], PALETTE[3])
    return cycle(
        {"color": colour, "linestyle": dashes, "linewidth": 1.3}
        for colour, dashes in zip(colours * 4, LINE_STYLES * 3, strict=True)
    )


def fill_contours(
    axes: Axes, sheet: Sheet, x: Array, y: Array, values: Array, levels: Sequence[float], opacity: float = 1.0
) -> None:
    """Fill between levels, and add their key."""
    if not levels:
        sheet.write("The concentration is zero everywhere in this view.", 8)
        return
    colours = [to_rgba(colour, opacity) for colour in band_colours(len(levels))]
    top = 2 * max(np.nanmax(values), levels[-1])
    axes.contourf(x, y, values, levels=[*levels, top], colors=colours, zorder=1)
    sheet.colour_scale(levels, colours)


@styled
def draw_contours(
    result: Result, field: Field, title: str, subtitle: str, settings: Mapping[str, Any]
) -> Figure:
    """Draw a field with its limits. Receptors are judged on the criteria that set those limits."""
    x, y = field.x, field.y
    edge = np.array([(x[0], y[0]), (x[0], y[-1]), (x[-1], y[-1]), (x[-1], y[0]), (x[0], y[0])])
    site_map = SiteMap(result.layout, edge, title, subtitle, settings, margin=0)
    site_map.sheet.write(f"{field.title} ({unit_label(field.unit)})", 8, bold=True)
    opacity = 0.6 if site_map.has_background else 1.0
    fill_contours(site_map.axes, site_map.sheet, x, y, field.values, field.levels, opacity)
    _hatch_outside(site_map, edge)
    site_map.sheet.symbols(_add_limits(site_map, x, y, field))
    spacings = dict.fromkeys(f"{number_label(spacing_m(grid))} m" for grid in grids_of(result)[::-1])
    site_map.notes.insert(
        0,
        f"Interpolated on a grid of {' inside one of '.join(spacings)}, whose highest value is "
        f"{number_label(np.nanmax(field.values))} {unit_label(field.unit)}.",
    )
    return site_map.finish(places_of(result, [name for name, _ in field.limits]), name_sources=False)


def _hatch_outside(site_map: SiteMap, edge: Array) -> None:
    """Keep ground where nothing was calculated from looking clean."""
    grid, view = shapely.Polygon(site_map.on_page(edge)), shapely.box(0, 0, *site_map.size_pt)
    if not grid.contains(view.buffer(-1)):
        site_map.fill(view.buffer(3).difference(grid), zorder=2, **_OFF_GRID)
        site_map.symbols.append((Symbol("patch", _OFF_GRID), "Outside the grid"))


def _add_limits(site_map: SiteMap, x: Array, y: Array, field: Field) -> Sequence[tuple[Symbol, str]]:
    """Draw each limit, and say so where the grid does not show where it ends."""
    lines = contour_generator(x, y, np.ma.masked_invalid(field.values), line_type="ChunkCombinedNan")
    key = []
    for (name, limit), style in zip(field.limits, limit_styles(), strict=False):
        line: Any = lines.lines(limit)[0][0]
        if line is not None:
            site_map.axes.plot(*line.T, zorder=3, **style)
            site_map.labeller.prefer_off_points(site_map.on_page(line[np.isfinite(line[:, 0])]))
        words = f"{number_label(limit, 4)} {unit_label(field.unit)}"
        if field.highest_at_edge > limit:
            words += ", exceeded beyond the grid" if line is not None else ", exceeded on the whole grid"
        elif line is None:
            words += ", not reached on the grid"
        key.append((Symbol("line", style), joined(name, words, between=": ")))
    return key
