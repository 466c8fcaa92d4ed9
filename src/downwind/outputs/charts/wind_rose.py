"""Wind roses."""

import math
from collections.abc import Sequence

import numpy as np
import xarray as xr
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from downwind.arrays import Array
from downwind.files.dates import MONTHS
from downwind.geo.frame import offsets
from downwind.outputs.charts.weather_periods import SPEED_BANDS, Rose
from downwind.outputs.figures.style import GREY, INK, WIDTH_IN, new_figure, styled
from downwind.weather.record import month_of, period_of

_COLOURS = [tuple(colour) for colour in colormaps["viridis"](np.linspace(0.95, 0.05, len(SPEED_BANDS)))]
_POINTS = ("N", "NE", "E", "SE", "S", "SW", "W", "NW")
_PETAL_DEG = 0.88 * 22.5


@styled
def draw_wind_rose(weather: xr.Dataset) -> Figure:
    """Return the rose of a whole record, with its calm share and prevailing direction."""
    rose, figure = Rose.of(weather), _figure(4.9, "Wind rose")
    _draw(figure, (2.35, 2.25), 3.8, rose, _rings([rose]))
    figure.legend(
        handles=_swatches(),
        title=_speed_title(weather),
        loc="upper left",
        alignment="left",
        bbox_to_anchor=(0.73, 0.86),
    )
    facts = [f"Prevailing: from {rose.prevailing}", f"Calm: {rose.calm_percent:.1f} %"]
    if rose.variable_hours:
        facts.append(f"Variable: {rose.variable_percent:.1f} %")
    figure.text(0.745, 0.48, "\n".join(facts), va="top", weight="bold", linespacing=1.7)
    remarks = [f"Rings: share of the {rose.hours:,}", "hours with data."]
    if missing := weather.sizes["time"] - rose.hours:
        remarks.append(f"{missing:,} more are missing.")
    figure.text(
        0.745, 0.3, "\n".join([*remarks, "", _period(weather)]), va="top", color=GREY, size=8, linespacing=1.4
    )
    return figure


@styled
def draw_wind_roses(weather: xr.Dataset, roses: Sequence[Rose], title: str, speed_title: str = "") -> Figure:
    """Return the roses of several periods, on one scale."""
    columns, diameter_in = (2, 2.45) if len(roses) in (2, 4) else (3, 1.35)
    rows, row_in, rings = math.ceil(len(roses) / columns), diameter_in + 0.75, _rings(roses)
    figure = _figure(0.85 + rows * row_in, title)
    for place, rose in enumerate(roses):
        row, column = divmod(place, columns)
        centre_in = (WIDTH_IN * (column + 0.5) / columns, 0.75 + (rows - row - 1) * row_in + diameter_in / 2)
        axes = _draw(figure, centre_in, diameter_in, rose, rings)
        prevailing = f"from {rose.prevailing}, " if rose.prevailing else ""
        heading = f"{rose.name}\n{prevailing}calm {rose.calm_percent:.0f} %"
        axes.set_title(heading, loc="center", size=8.5, weight="normal", y=1, pad=17)
    title_of_key = f"{speed_title or _speed_title(weather)}. Rings: share of each rose's hours with data."
    figure.legend(
        handles=_swatches(), title=title_of_key, loc="lower center", ncols=len(SPEED_BANDS), columnspacing=1.2
    )
    return figure


def _figure(height_in: float, title: str) -> Figure:
    figure = new_figure(height_in)
    figure.set_layout_engine("none")
    figure.suptitle(f"{title}: direction blowing from", x=0.01, y=1 - 0.06 / height_in, ha="left")
    return figure


def _rings(roses: Sequence[Rose]) -> Array:
    longest = max(rose.percent.sum(axis=1).max() for rose in roses)
    return np.asarray(MaxNLocator(5, steps=[1, 2, 2.5, 3, 4, 5, 10]).tick_values(0, max(longest, 1)))[1:]


def _draw(
    figure: Figure, centre_in: tuple[float, float], diameter_in: float, rose: Rose, rings_percent: Array
) -> Axes:
    """Draw on plain axes, in per cent to the east and north: polar ones take several times as long."""
    size_in, small, edge = figure.get_size_inches(), diameter_in < 2, rings_percent[-1]
    corner = (np.array(centre_in) - diameter_in / 2) / size_in
    axes = figure.add_axes((*corner, *(diameter_in / size_in)), xlim=(-edge, edge), ylim=(-edge, edge))
    axes.set_axis_off()
    points = _POINTS[::2] if small else _POINTS
    bearings_deg = np.arange(len(points)) * 360 / len(points)
    web = [offsets(ring, np.linspace(0, 360, 181)) for ring in rings_percent]
    web += [np.array([(0, 0), end]) for end in offsets(edge, bearings_deg)]
    axes.add_collection(LineCollection(web, colors="#DDDDDD", linewidths=0.5, clip_on=False), autolim=False)
    _add_petals(axes, rose.percent)
    beyond = edge * (1 + (7.5 if small else 9.5) / (36 * diameter_in))
    for point, (x, y) in zip(points, offsets(beyond, bearings_deg), strict=True):
        axes.text(x, y, point, ha="center", va="center", size=8)
    # The rings are labelled along the emptiest bearing that has no compass label.
    reach = rose.percent.sum(axis=1)
    emptiest = min(range(1, 16, 2), key=lambda at: reach.take([at - 1, at, at, at + 1], mode="wrap").sum())
    backing = {"facecolor": "white", "edgecolor": "none", "pad": 0.6, "alpha": 0.8}
    for ring in rings_percent[-1:] if small else rings_percent:
        ((x, y),) = offsets(ring, np.array([22.5 * emptiest]))
        axes.text(x, y, f"{ring:g} %", ha="center", va="center", size=7, color=INK, bbox=backing, zorder=4)
    return axes


def _add_petals(axes: Axes, percent: Array) -> None:
    """Stack the speed bands outwards, from shares by (compass point, speed band)."""
    outer, outlines = percent.cumsum(axis=1), []
    points, bands = np.nonzero(percent)
    for point, band in zip(points, bands, strict=True):
        arc_deg = 22.5 * point + np.linspace(-_PETAL_DEG / 2, _PETAL_DEG / 2, 11)
        far, near = outer[point, band], outer[point, band] - percent[point, band]
        outlines.append(np.vstack([offsets(far, arc_deg), offsets(near, arc_deg[::-1])]))
    colours = [_COLOURS[band] for band in bands]
    petals = PolyCollection(outlines, facecolors=colours, edgecolors="white", linewidths=0.3, zorder=3)
    axes.add_collection(petals, autolim=False)


def _swatches() -> list[Patch]:
    return [Patch(facecolor=colour, label=band) for colour, band in zip(_COLOURS, SPEED_BANDS, strict=True)]


def _speed_title(weather: xr.Dataset) -> str:
    return f"Speed at {weather.attrs['anemometer_height_m']:g} m (m/s)"


def _period(weather: xr.Dataset) -> str:
    time = weather["time"].values
    first, last = period_of(time[[0, -1]], "D")
    months = np.unique(month_of(time))
    dates = f"{first} to {last}"
    return f"{MONTHS[months[0] - 1]},\n{dates}" if len(months) == 1 else dates
