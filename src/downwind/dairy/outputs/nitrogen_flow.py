"""Where a herd's nitrogen goes, stage by stage.

Width is nitrogen and each stage has a row. A parcel keeps its place across the page all the way down, so no
bands cross, whatever the chain.
"""

from collections.abc import Iterator
from textwrap import fill
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch, Rectangle

from downwind.dairy.outputs.words import Summary, amount
from downwind.livestock.factors import PER_N
from downwind.outputs.figures.legend import PALETTE
from downwind.outputs.figures.style import INK, new_figure, styled

Spans = list[tuple[float, float]]

_FATES = {
    "manure": ("Manure on its way", "#D9D9D9"),
    "nh3": ("NH₃", PALETTE[1]),
    "gases": ("N₂O, NO and N₂", PALETTE[3]),
    "water": ("To water", PALETTE[0]),
    "soil": ("To soil", PALETTE[2]),
    "removed": ("Taken out", PALETTE[4]),
    "leaving": ("Leaves in manure", PALETTE[5]),
}
_BAR = 0.09


def _cut(spans: Spans, width: float) -> Spans:
    """Take a width off the right-hand end of some spans."""
    taken = []
    while spans and width > 0:
        left, right = spans.pop()
        if right - left > width:
            spans.append((left, right - width))
            left = right - width
        taken.append((left, right))
        width -= right - left + 1e-15
    return taken[::-1]


def _losses(stage: Summary) -> dict[str, float]:
    gases, ends = stage["emissions_kg_d"], {name: end["n"] for name, end in stage["ends_kg_d"].items()}
    return {
        "nh3": gases["nh3"] / PER_N["nh3"],
        "gases": sum(gases[gas] / PER_N[gas] for gas in ("n2o", "no", "n2")),
        "water": ends.get("leached", 0.0) + ends.get("discharged", 0.0),
        "removed": ends.get("removed", 0.0),
        "soil": ends.get("soil", 0.0),
    }


def _bands(scenario: Summary, excreted: float) -> Iterator[tuple[str, Spans, int, int]]:
    """Yield (kind, spans in per cent, top row, bottom row); a stage's own bar has the kind "stage"."""
    scale, bottom = 100 / excreted, len(scenario["stages"]) + 1
    rest: Spans = [(0.0, 100.0)]
    yield "stage", list(rest), 0, 0
    waiting: dict[str, tuple[Spans, float, int]] = {}
    for group in reversed(scenario["groups"]):
        width = group["heads"] * group["kg_head_d"]["n"] * scale
        waiting[group["name"]] = (_cut(rest, width), width, 0)
    for row, stage in enumerate(scenario["stages"], 1):
        inflow: Spans = []
        for name, share in stage["takes"].items():
            spans, width, top = waiting[name]
            inflow += (taken := _cut(spans, width * share))
            yield "manure", taken, top, row
        inflow.sort()
        yield "stage", list(inflow), row, row
        for fate, kg_d in _losses(stage).items():
            yield fate, _cut(inflow, kg_d * scale), row, bottom
        for name, output in stage["outputs_kg_d"].items():
            waiting[name] = (_cut(inflow, output["n"] * scale), output["n"] * scale, row)
    for spans, _, top in waiting.values():
        yield "leaving", spans, top, bottom


def _joined(spans: Spans) -> Spans:
    joined: Spans = []
    for left, right in sorted(spans):
        if joined and left - joined[-1][1] < 1e-6:
            left = joined.pop()[0]
        joined.append((left, right))
    return [(left, right) for left, right in joined if right - left > 1e-6]


def _draw_band(axes: Axes, kind: str, spans: Spans, top: int, bottom: int) -> None:
    for left, right in _joined(spans):
        style: dict[str, Any] = {"edgecolor": "white", "linewidth": 0.4 if right - left > 0.5 else 0}
        if kind == "stage":
            axes.add_patch(Rectangle((left, top - _BAR), right - left, 2 * _BAR, fc=INK, zorder=3, **style))
            continue
        axes.add_patch(Rectangle((left, top), right - left, bottom - top, fc=_FATES[kind][1], **style))
        if kind != "manure" and right - left > 4.5:
            colour = "white" if kind in ("nh3", "water", "soil") else INK
            axes.text(
                (left + right) / 2, top + 0.5, f"{right - left:.0f}", ha="center", va="center", c=colour
            )


def _list_ammonia(axes: Axes, stages: list[Summary], excreted: float) -> None:
    """Give each stage's NH₃ in the margin, since its band can be narrow, or in pieces."""
    lost = [_losses(stage)["nh3"] for stage in stages]
    labels = [f"{amount(kg_d)} kg N/d ({100 * kg_d / excreted:.1f} %)" if kg_d else "" for kg_d in lost]
    margin = axes.secondary_yaxis("right")
    margin.set_yticks(range(len(stages) + 1), ["Lost as NH₃", *labels])
    margin.tick_params(length=0)
    margin.spines["right"].set_visible(False)
    margin.get_yticklabels()[0].set_fontweight("bold")


@styled
def draw_nitrogen_flow(scenario: Summary, title: str) -> Figure:
    """Draw one scenario's flow of nitrogen."""
    stages, excreted = scenario["stages"], scenario["balance_kg_d"]["n"]["excreted"]
    figure = new_figure(height_in=2.1 + 0.38 * len(stages))
    axes = figure.add_subplot()
    totals = dict.fromkeys(_FATES, 0.0)
    for kind, spans, top, bottom in _bands(scenario, excreted):
        _draw_band(axes, kind, spans, top, bottom)
        totals[kind] = totals.get(kind, 0.0) + sum(right - left for left, right in spans)
    names = ["excreted", *(fill(stage["name"], 26, max_lines=2, placeholder="…") for stage in stages)]
    axes.set_yticks(range(len(names)), names)
    axes.set(xlim=(0, 100), ylim=(len(names), -0.2))
    axes.set_xlabel(f"Nitrogen, % of the {amount(excreted)} kg N/d excreted")
    axes.spines["left"].set_visible(False)
    axes.tick_params(axis="y", length=0)
    axes.grid(axis="y", linestyle=":", color="#888888")
    axes.set_axisbelow(False)
    _list_ammonia(axes, stages, excreted)
    shown = [kind for kind in _FATES if totals[kind] > 1e-4]
    labels = [_FATES[kind][0] + (f": {totals[kind]:.1f} %" if kind != "manure" else "") for kind in shown]
    figure.legend([Patch(fc=_FATES[kind][1]) for kind in shown], labels, loc="outside lower center", ncols=3)
    figure.suptitle(fill(title, 68), x=0.01, ha="left")
    return figure
