"""A row of two panels for each receptor: its ranked hours, and when it is above the threshold."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.cm import ScalarMappable
from matplotlib.collections import PathCollection
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Rectangle
from matplotlib.path import Path
from matplotlib.ticker import MaxNLocator

from downwind.arrays import Array
from downwind.outputs.figures.legend import PALETTE, number_label, unit_label
from downwind.outputs.figures.lettering import shorten, width_pt
from downwind.outputs.figures.panel import Marks, Panel
from downwind.outputs.figures.style import GREY, WIDTH_IN, new_figure, styled
from downwind.results.result import Result

_SHARES = (0.01, 100)
_CLOCK = {hour / 24: f"{hour:02}:00" for hour in range(0, 25, 6)}
_MONTHS = {1 - (3 * quarter + 0.5) / 12: name for quarter, name in enumerate(("Jan", "Apr", "Jul", "Oct"))}
_CELL = np.array([(0, 0), (1, 0), (1, 1), (0, 1)])
_COLOURS = colormaps["viridis_r"].resampled(48)
"""From 50 steps, matplotlib would make the colour bar of pixels."""

_TOP_PT, _PANEL_PT, _GAP_PT, _BOTTOM_PT = 34, 72, 21, 32
_RANKED_END_PT, _HOURS_PT, _BAR_LEFT_PT, _BAR_WIDTH_PT = 206, (241, 409), 427, 8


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
    ranked, hours = exposure["ranked"].values, exposure["hours_above"].values
    scale = ScalarMappable(Normalize(0, max(np.nan_to_num(hours).max(), 1)), _COLOURS)
    by_name = {answer.name: answer for answer in result.criteria}
    percentiles = {one.name: one.percentile for one in result.settings.criteria}
    answers = [by_name[name] for name in exposure["criterion"].values]
    thresholds = [None if np.isnan(h).any() else one.threshold for one, h in zip(answers, hours, strict=True)]
    spans = list(map(_span, ranked[:, 0].tolist(), thresholds))
    left_pt = 24 + max(width_pt(words, 8) for span in spans for words in _log_marks(span).values())
    for row, (answer, threshold, span) in enumerate(zip(answers, thresholds, spans, strict=True)):
        bottom_pt = _BOTTOM_PT + (len(pairs) - 1 - row) * (_PANEL_PT + _GAP_PT)
        left = Panel(figure, (left_pt, _RANKED_END_PT), bottom_pt, _PANEL_PT)
        right = Panel(figure, _HOURS_PT, bottom_pt, _PANEL_PT)
        _draw_ranked(left, exposure["time_percent"].values, ranked[row], span)
        _draw_hours(right, hours[row], scale)
        pollutant = result.pollutants[answer.pollutant]
        unit, words = pollutant.unit, f"{pollutant.label}: no limit on hours"
        if threshold is not None:
            unit, words = answer.unit, f"{answer.name}: {hours[row].sum():,.0f} h above"
            _draw_threshold(left, threshold, percentiles[answer.name], span)
        name = shorten(str(exposure["receptor"].values[row]), _HOURS_PT[0] - 8 - left_pt, 9, bold=True)[0]
        left.write(name, (0, 1), (0, 6), size=9, weight="bold")
        left.write(unit_label(unit), (0, 0.5), (4 - left_pt, 0), rotation=90, ha="left", va="center")
        right.write(shorten(words, _BAR_LEFT_PT - 3 - _HOURS_PT[0], 8)[0], (0, 1), (0, 6), size=8)
        last = row == len(pairs) - 1
        left.add_scales(_numbered_if(last, _log_marks(_SHARES)), _log_marks(span), grid=True)
        right.add_scales(_numbered_if(last, _CLOCK), _MONTHS)
    for panel, label in ((left, "Share of the time above this value (%)"), (right, "Local standard time")):
        panel.write(label, (0.5, 0), (0, -18.5), ha="center", va="top")
    place = (_BAR_LEFT_PT, _BOTTOM_PT, _BAR_WIDTH_PT, rows_pt) / np.tile(size_pt, 2)
    bar = figure.colorbar(
        scale, figure.add_axes(place), ticks=MaxNLocator(5, integer=True), label="Hours above"
    )
    assert bar.solids
    bar.solids.set_edgecolor("face")  # or a PDF shows hairlines between the steps
    return figure


def _span(highest: float, threshold: float | None) -> tuple[float, float]:
    ends = (highest, threshold or highest)
    return min(ends) / 30, 2 * max(ends)


def _along(values: Any, span: tuple[float, float]) -> Any:
    """Return the share of the way along a logarithmic scale. Nought lies far below its start."""
    return np.log(np.maximum(np.divide(values, span[0], dtype=float), 1e-30)) / math.log(span[1] / span[0])


def _log_marks(span: tuple[float, float]) -> Marks:
    """Mark up to six powers of ten, and the twos and fives too where there may be only one."""
    first, last = (math.floor(math.log10(end)) for end in span)
    multiples = (1, 2, 5) if span[1] < 100 * span[0] else (1,)
    every = (last - first) // 6 + 1
    values = [
        times * 10.0**power for power in range(first, last + 1) for times in multiples if not power % every
    ]
    return {
        float(_along(value, span)): number_label(value) for value in values if span[0] <= value <= span[1]
    }


def _numbered_if(numbered: bool, marks: Marks) -> Marks:
    return marks if numbered else dict.fromkeys(marks, "")


def _draw_ranked(panel: Panel, percent: Array, values: Array, span: tuple[float, float]) -> None:
    across = np.maximum(_along(percent, _SHARES), 0)
    panel.add(Line2D(across, _along(values, span), color=PALETTE[0], linewidth=1.4), clipped=True)


def _draw_threshold(
    panel: Panel, threshold: float, percentile: float | None, span: tuple[float, float]
) -> None:
    height = _along(threshold, span)
    panel.add(Line2D([0, 1], [height, height], color=GREY, linestyle="--", linewidth=0.8), clipped=True)
    if percentile is not None and percentile < 100:
        dot = Line2D(
            [_along(100 - percentile, _SHARES)], [height], marker="o", color=PALETTE[1], markersize=4.5
        )
        panel.add(dot, clipped=True)


def _draw_hours(panel: Panel, hours: Array, scale: ScalarMappable) -> None:
    """Fill the cells by (month, hour of the day), from January down, as one shape for each count."""
    counts, upwards = np.unique(hours[hours > 0]), hours[::-1].T
    shapes = [
        Path.make_compound_path_from_polys((np.argwhere(upwards == count)[:, None] + _CELL) / upwards.shape)
        for count in counts
    ]
    panel.add(Rectangle((0, 0), 1, 1, facecolor="#F3F3F3", linewidth=0))
    panel.add(PathCollection(shapes, facecolors=scale.to_rgba(counts), linewidths=0, antialiaseds=False))
