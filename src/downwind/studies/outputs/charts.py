"""The charts of an uncertainty study and of a comparison."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter

from downwind.arrays import Array
from downwind.outputs.figures.legend import PALETTE, number_label
from downwind.outputs.figures.lettering import shorten, width_pt
from downwind.outputs.figures.sheet import Sheet, Symbol
from downwind.outputs.figures.style import GREY, LINE_STYLES, WIDTH_IN, new_figure, styled
from downwind.outputs.zones import ZONE_COLOURS
from downwind.studies.outputs.answers import (
    M2_PER_HA,
    answers_by_criterion,
    area,
    indicator_heading,
    indicator_text,
    percent,
    reach,
)
from downwind.studies.result import Study
from downwind.studies.tables import INDICATORS

MOST_PANELS = 4
MOST_BARS = 25
LEFT_PT = 68

_NAME_PT = 175
_COLUMNS = 3


@dataclass(frozen=True)
class _Bars:
    heading: str
    values: Array
    texts: list[str]


def plain_ticks(axes: Axes) -> None:
    """Write the numbers up the side with thousands separators, and add a grid."""
    axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: number_label(value, 6)))
    axes.grid(True)


def _bar_chart(
    title: str, names: Sequence[str], panels: Sequence[_Bars], first_is_base: bool = False
) -> Figure:
    """Draw panels of labelled bars that share their names."""
    labels = ["\n".join(shorten(name, _NAME_PT, 8, most_lines=2)) for name in names]
    rows = -(-len(panels) // _COLUMNS)
    columns = -(-len(panels) // rows)
    name_pt = max(width_pt(line, 8) for label in labels for line in label.split("\n"))
    room_pt = (WIDTH_IN * 72 - name_pt - 20) / columns - 14
    headings = [shorten(panel.heading, room_pt, 8, True, most_lines=4) for panel in panels]
    figure = new_figure(0.4 + rows * (0.2 + 0.15 * max(map(len, headings)) + 0.3 * len(names)))
    figure.suptitle(title, x=0.01, ha="left")
    grid = figure.subplots(rows, columns, sharey=True, squeeze=False).ravel()
    colours = [GREY if first_is_base and not place else PALETTE[0] for place in range(len(names))]
    for axes, panel, heading in zip(grid, panels, headings, strict=False):
        values = np.nan_to_num(panel.values)
        axes.barh(range(len(names)), values, 0.62, color=colours)
        for place, (value, text) in enumerate(zip(values, panel.texts, strict=True)):
            axes.annotate(
                text, (max(value, 0), place), (3, 0), textcoords="offset points", va="center", size=7.5
            )
        text_share = min((max(width_pt(text, 7.5) for text in panel.texts) + 4) / room_pt, 0.7)
        low, high = min(values.min(), 0), max(values.max(), 0)
        axes.set_xlim(low, low + (high - low or 1) / (1 - text_share))
        axes.set(xticks=[], ylim=(len(names) - 0.5, -0.5))
        axes.set_yticks(range(len(names)), labels)
        axes.set_title("\n".join(heading), size=8)
        axes.tick_params(length=0)
        axes.spines[:].set_visible(False)
        axes.axvline(0, color=GREY, linewidth=0.6)
    for axes in grid[len(panels) :]:
        axes.remove()
    return figure


@styled
def draw_comparison(study: Study) -> Figure:
    """Draw each option's distances beside its deposition, greenhouse gas and cost, or else its area."""
    dataset = study.dataset.isel(option=slice(MOST_BARS))
    names, panels, areas = dataset["option"].values.tolist(), [], []
    for criterion, answers in list(answers_by_criterion(study).items())[:MOST_PANELS]:
        own = dataset.sel(criterion=criterion)
        texts = [reach(answers[name]) if name in answers else "–" for name in names]
        panels.append(_Bars(f"Distance (m): {criterion}", own["max_distance_m"].values, texts))
        texts = [area(answers[name]) if name in answers else "–" for name in names]
        areas.append(_Bars(f"Area (ha): {criterion}", own["zone_area_m2"].values / M2_PER_HA, texts))
    others = [
        _Bars(indicator_heading(one), one.values, [*map(indicator_text, one.values)])
        for one in (dataset[name] for name in INDICATORS if name in dataset)
    ]
    if len(others) < 3:
        panels += areas
    return _bar_chart("The options side by side", names, [*panels, *others], True)


def _share_bars(shares: Array, criteria: Sequence[str]) -> list[_Bars]:
    return [_Bars(str(name), row, [*map(percent, row)]) for name, row in zip(criteria, shares, strict=True)]


@styled
def draw_shares(study: Study, variable: str, title: str) -> Figure:
    """Draw a share by criterion, for the inputs or the receptors that have most of it."""
    shares = study.dataset[variable].isel(criterion=slice(2 * _COLUMNS))
    shares = shares.dropna(shares.dims[1], how="all")
    order = np.argsort(-shares.fillna(0).max("criterion").values, kind="stable")[:MOST_BARS]
    names = shares[shares.dims[1]].values[order].tolist()
    figure = _bar_chart(
        title, names, _share_bars(shares.values[:, order], shares["criterion"].values.tolist())
    )
    for axes in figure.axes:
        axes.set_xlim(0, 1.35)
    return figure


@styled
def draw_convergence(study: Study) -> Figure:
    """Draw the reach of each percentile zone against the number of draws."""
    running, criteria = study.dataset["running_reach_m"], study.criteria[:MOST_PANELS]
    sheet = Sheet("Convergence of the percentile zones", study.title, LEFT_PT)
    styles: list[dict[str, Any]] = [
        {"color": ZONE_COLOURS[place], "linestyle": LINE_STYLES[place], "linewidth": 1.4}
        for place in range(3)
    ]
    for index, criterion in enumerate(criteria):
        sheet.write(criterion.name, 9, bold=True)
        sheet.cursor_pt += 4
        axes = sheet.plot(170 if len(criteria) == 1 else 100, below_pt=34)
        for line, style in zip(running.isel(criterion=index).values.T, styles, strict=True):
            axes.plot(running["draws_used"], line, **style)
        axes.set_xscale("log", base=2)
        axes.set(
            xlabel="Draws",
            ylabel="Reach (m)",
            ylim=(0, None),
            xlim=running["draws_used"].values[[0, -1]] + [0, 1e-9],
        )
        axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: number_label(value, 6)))
        plain_ticks(axes)
    names = [f"{percentile}th percentile" for percentile in running["percentile"].values]
    sheet.symbols([(Symbol("line", style), name) for name, style in zip(names, styles, strict=True)])
    return sheet.finish()
