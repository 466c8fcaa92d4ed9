"""A row of two panels for each receptor: its ranked hours, and when it is above the threshold."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import PathCollection
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.path import Path
from matplotlib.ticker import LogLocator, MaxNLocator, NullFormatter

from downwind.outputs.figures.lettering import shorten, width_pt
from downwind.outputs.figures.style import (
    GREY,
    PALETTE,
    WIDTH_IN,
    new_figure,
    number_label,
    styled,
    unit_label,
)
from downwind.results.result import Result

_SHARES = (0.01, 0.1, 1, 10, 100)
_CLOCK = range(0, 25, 6)
_COLOURS = colormaps["viridis_r"].resampled(48)
"""From 50 steps, matplotlib would make the colour bar of pixels."""
_CELL = np.array([(0, 0), (1, 0), (1, 1), (0, 1)])

# The layout is fixed, in points, since matplotlib's own takes longer than drawing all the panels.
_TOP_PT, _PANEL_PT, _GAP_PT, _BOTTOM_PT = 34, 72, 21, 32
_RANKED_END_PT, _HOURS_PT, _BAR_PT = 206, (241, 409), (427, 435)


@styled
def draw_exposure(result: Result, pairs: Sequence[int], title: str) -> Figure:
    """Draw some pairs of ``result.exposure``. All the rows share one scale of hours."""
    assert result.exposure is not None
    exposure = result.exposure.isel(pair=list(pairs))
    rows_pt = len(pairs) * (_PANEL_PT + _GAP_PT) - _GAP_PT
    size_pt = np.array([WIDTH_IN * 72, _TOP_PT + rows_pt + _BOTTOM_PT])
    figure = new_figure(size_pt[1] / 72)
    figure.set_layout_engine(None)
    figure.suptitle(shorten(title, 440, 10.5, bold=True)[0], x=0.01, y=1 - 3 / size_pt[1], ha="left")

    def box(across_pt: tuple[float, float], row: int, height_pt: float = _PANEL_PT) -> Any:
        bottom_pt = _BOTTOM_PT + (len(pairs) - 1 - row) * (_PANEL_PT + _GAP_PT)
        return (across_pt[0], bottom_pt, across_pt[1] - across_pt[0], height_pt) / np.tile(size_pt, 2)

    most_hours = max(np.nan_to_num(exposure["hours_above"].values).max(), 1)
    scale = ScalarMappable(Normalize(0, most_hours), _COLOURS)
    answers = {answer.name: answer for answer in result.criteria}
    percentiles = {one.name: one.percentile for one in result.settings.criteria}
    ranked, widest_pt = [], 0.0
    for row in range(len(pairs)):
        left, right = figure.add_axes(box((0, _RANKED_END_PT), row)), figure.add_axes(box(_HOURS_PT, row))
        one = exposure.isel(pair=row)
        answer, hours = answers[one["criterion"].item()], one["hours_above"].values
        short, last = not np.isnan(hours).any(), row == len(pairs) - 1
        pollutant = result.pollutants[answer.pollutant]
        numbers = _draw_ranked(
            left, one["time_percent"].values, one["ranked"].values, answer.threshold if short else None
        )
        if short and (percentile := percentiles[answer.name]) is not None and percentile < 100:
            left.plot(100 - percentile, answer.threshold, "o", color=PALETTE[1], markersize=4.5)
        left.set_ylabel(unit_label(answer.unit if short else pollutant.unit), va="top")
        left.set_title(shorten(one["receptor"].item(), 165, 9, bold=True)[0], fontsize=9)
        left.set_xticks(_SHARES, [f"{share:g}" if last else "" for share in _SHARES])
        _draw_hours(right, hours, scale)
        words = (
            f"{answer.name}: {hours.sum():,.0f} h above" if short else f"{pollutant.label}: no limit on hours"
        )
        right.set_title(shorten(words, 190, 8)[0], fontsize=8, fontweight="normal")
        right.set_xticks(_CLOCK, [f"{hour:02}:00" if last else "" for hour in _CLOCK])
        ranked.append(left)
        widest_pt = max([widest_pt, *(width_pt(number, 8) for number in numbers)])
        for axes in (left, right):
            axes.xaxis.set_label_coords(0.5, -18.5 / _PANEL_PT)
    left.set_xlabel("Share of the time above this value (%)")
    right.set_xlabel("Local standard time")
    for row, axes in enumerate(ranked):
        axes.set_position(position := box((widest_pt + 24, _RANKED_END_PT), row))
        axes.yaxis.set_label_coords(4 / size_pt[0], position[1] + position[3] / 2, figure.transFigure)
    bar_axes = figure.add_axes(box(_BAR_PT, len(pairs) - 1, rows_pt))
    bar = figure.colorbar(scale, cax=bar_axes, ticks=MaxNLocator(5, integer=True), label="Hours above")
    assert bar.solids
    bar.solids.set_edgecolor("face")  # or a PDF shows hairlines between the steps
    return figure


def _draw_ranked(axes: Axes, percent: np.ndarray, values: np.ndarray, threshold: float | None) -> list[str]:
    """Draw the curve, and return the numbers on its scale of values."""
    ends = (values[0], threshold or values[0])
    low, high = min(ends) / 30, 2 * max(ends)
    axes.set(xscale="log", yscale="log", xlim=(_SHARES[0], _SHARES[-1]), ylim=(low, high))
    axes.minorticks_off()  # They take longer to draw than all the rest.
    axes.yaxis.set_minor_formatter(NullFormatter())
    axes.plot(np.maximum(percent, _SHARES[0]), values, color=PALETTE[0], linewidth=1.4)
    if threshold:
        axes.axhline(threshold, color=GREY, linestyle="--", linewidth=0.8)
    if high < 100 * low:  # Such a range may hold a single power of ten.
        axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5), numticks=9))
    ticks = [tick for tick in axes.yaxis.get_majorticklocs() if low <= tick <= high]
    numbers = list(map(number_label, ticks))
    axes.set_yticks(ticks, numbers)
    axes.grid(True)
    return numbers


def _draw_hours(axes: Axes, hours: np.ndarray, scale: ScalarMappable) -> None:
    """Fill the cells by (month, hour of the day), as one shape for each count."""
    counts = np.unique(hours[hours > 0])
    shapes = [
        Path.make_compound_path_from_polys(np.argwhere(count == hours.T)[:, None] + _CELL) for count in counts
    ]
    cells = PathCollection(shapes, facecolors=scale.to_rgba(counts), linewidths=0, antialiaseds=False)
    axes.add_collection(cells, autolim=False)
    axes.set(xlim=(0, 24), ylim=(12, 0), facecolor="#F3F3F3")
    axes.set_yticks([0.5, 3.5, 6.5, 9.5], ["Jan", "Apr", "Jul", "Oct"])
    axes.yaxis.set_label_coords(0, 0)  # It has none, and this saves finding a place for one.
