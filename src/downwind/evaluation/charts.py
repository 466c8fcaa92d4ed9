"""Modelled against observed concentrations: paired, and ranked."""

from collections.abc import Mapping
from itertools import cycle

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from downwind.arrays import Array
from downwind.outputs.figures.legend import PALETTE
from downwind.outputs.figures.style import GREY, INK, new_figure, styled

MOST_GROUPS = 7
_MARKERS = "os^Dv<>"
# Smaller values, and zeros, are drawn on the edge.
_MOST_DECADES = 6


@styled
def draw_scatter(groups: Mapping[str, tuple[Array, Array]], title: str, unit: str) -> Figure:
    """Draw each group's (observed, modelled) pairs."""
    figure = new_figure(height_in=4.8)
    axes = figure.add_subplot()
    values = np.concatenate([side for pair in groups.values() for side in pair])
    lowest = _frame(axes, values, title, unit)
    entries = {}
    for (name, pair), colour, marker in zip(groups.items(), cycle(PALETTE), cycle(_MARKERS)):
        entries[name] = axes.plot(
            *np.maximum(pair, lowest),
            linestyle="none",
            marker=marker,
            markersize=4 if len(values) < 2000 else 2,
            color=colour,
            alpha=0.75,
            markeredgewidth=0,
            clip_on=False,
            rasterized=len(values) > 10_000,
        )[0]
    _guides(axes, entries if len(entries) > 1 else {})
    if (values < lowest).any():
        axes.annotate(
            "Zeros and values off\nthe scale are drawn\non the axes.",
            (1.04, 0),
            xycoords="axes fraction",
            color=GREY,
        )
    return figure


def draw_quantiles(observed: Array, modelled: Array, title: str, unit: str) -> Figure:
    """Draw the nth highest modelled value against the nth highest observed one."""
    return draw_scatter({"": (np.sort(observed), np.sort(modelled))}, title, unit)


def _frame(axes: Axes, values: Array, title: str, unit: str) -> float:
    """Set square logarithmic axes that hold the values, and return their lower limit."""
    positive = values[values > 0] if (values > 0).any() else np.ones(1)
    highest = 2 * positive.max()
    lowest = max(positive.min() / 2, highest / 10**_MOST_DECADES)
    axes.set(xscale="log", yscale="log", xlim=(lowest, highest), ylim=(lowest, highest), aspect="equal")
    axes.set(title=title, xlabel=f"Observed less background ({unit})", ylabel=f"Modelled ({unit})")
    axes.grid()
    return lowest


def _guides(axes: Axes, entries: Mapping[str, Line2D]) -> None:
    span = np.array(axes.get_xlim())
    equal = axes.plot(span, span, color=INK, linewidth=0.9, zorder=1)[0]
    double = axes.plot(span, 2 * span, span, span / 2, color=GREY, linewidth=0.8, linestyle="--", zorder=1)[0]
    labels = [name if len(name) <= 24 else f"{name[:23]}…" for name in entries]
    axes.legend(
        [*entries.values(), equal, double],
        [*labels, "Equal", "A factor of two"],
        loc="upper left",
        bbox_to_anchor=(1.02, 1),
    )
