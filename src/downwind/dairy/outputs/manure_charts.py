"""Figures that set the manure scenarios side by side: impacts, the annual account and cash flow."""

from collections.abc import Sequence
from textwrap import fill
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import FuncFormatter, MaxNLocator

from downwind.dairy.outputs.words import IMPACTS, SUBSTANCES, Summary, amount
from downwind.outputs.figures.legend import PALETTE, number_label
from downwind.outputs.figures.style import GREY, LINE_STYLES, new_figure, styled

Parts = dict[str, dict[str, float]]
"""Each impact, by the stage or substance that it comes from."""

_HATCHES = ("", "////", "....")
_TALLEST_IN = 8.5
_MOST_LABELLED_BARS = 64
_PLAIN = FuncFormatter(lambda value, _: number_label(round(value, 12)))


def _fill(index: int) -> dict[str, Any]:
    hatch = _HATCHES[index // len(PALETTE)]
    return {"facecolor": PALETTE[index % len(PALETTE)], "hatch": hatch, "edgecolor": "white", "linewidth": 0}


def _finish(figure: Figure, title: str, names: dict[int, str]) -> Figure:
    figure.suptitle(title, x=0.01, ha="left")
    if len(names) > 1:
        labels = [fill(name, 48) for name in names.values()]
        figure.legend([Patch(**_fill(index)) for index in names], labels, loc="outside lower center", ncols=2)
    return figure


def _grouped_bars(axes: Axes, values: dict[int, Sequence[float | None]]) -> None:
    """Draw, in each row, a labelled bar for every scenario that has a value."""
    thickness = 0.84 / len(values)
    for place, (index, column) in enumerate(values.items()):
        shown = {row: value for row, value in enumerate(column) if value}
        rows = np.array(list(shown)) - 0.42 + thickness * (place + 0.5)
        axes.barh(rows, list(shown.values()), thickness, **_fill(index))
        if len(values) * len(column) > _MOST_LABELLED_BARS:
            continue
        for row, value in zip(rows, shown.values(), strict=True):
            text = number_label(value)
            axes.annotate(
                text, (max(value, 0), row), (2, 0), textcoords="offset points", va="center", size=6.5
            )
    low, high = axes.dataLim.intervalx if axes.patches else (0, 1)
    span = max(high, 0) - min(low, 0)
    axes.set_xlim(min(low, 0) - 0.03 * span * (low < 0), max(high, 0) + 0.3 * span)
    axes.axvline(0, color=GREY, linewidth=0.6)
    axes.xaxis.set_major_locator(MaxNLocator(3))
    axes.xaxis.set_major_formatter(_PLAIN)
    axes.spines["left"].set_visible(False)
    axes.tick_params(axis="y", length=0)


def _label_rows(panels: Sequence[Axes], labels: Sequence[str]) -> None:
    panels[0].set_yticks(
        range(len(labels)), [fill(label, 24, max_lines=2, placeholder="…") for label in labels]
    )
    panels[0].set_ylim(len(labels) - 0.5, -0.5)
    for axes in panels:
        for row in range(0, len(labels), 2):
            axes.axhspan(row - 0.5, row + 0.5, color="#F3F3F3", linewidth=0, zorder=0)


def _height_in(rows: int, scenarios: int) -> float:
    return min(1.3 + 0.1 * scenarios + rows * max(0.26, 0.04 + 0.105 * scenarios), _TALLEST_IN)


def _in_order(chains: Sequence[Sequence[str]]) -> list[str]:
    """Merge lists of names, placing each new one before the next of its own list that is placed already."""
    merged: list[str] = []
    for names in chains:
        place = len(merged)
        for name in reversed(names):
            if name in merged:
                place = merged.index(name)
            else:
                merged.insert(place, name)
    return merged


def _draw_impacts(scenarios: Sequence[Summary], parts: Sequence[Parts], title: str) -> Figure:
    rows = _in_order([[row for row, impacts in one.items() if any(impacts.values())] for one in parts])
    with_total = len(rows) != 1
    labels = [*rows, "Total"] if with_total else rows
    figure = new_figure(_height_in(len(labels), len(scenarios)))
    panels = figure.subplots(1, 3, sharey=True)
    for axes, (impact, (label, unit)) in zip(panels, IMPACTS.items(), strict=True):
        columns = {
            index: [one.get(row, {}).get(impact) for row in rows]
            + ([scenario["impacts"]["total_kg_t"][impact]] if with_total else [])
            for index, (scenario, one) in enumerate(zip(scenarios, parts, strict=True))
        }
        _grouped_bars(axes, dict(columns))
        axes.set_title(label, size=9)
        axes.set_xlabel(f"{unit} per t of manure")
    _label_rows(panels, labels)
    if with_total:
        panels[0].get_yticklabels()[-1].set_fontweight("bold")
    return _finish(figure, title, {index: scenario["name"] for index, scenario in enumerate(scenarios)})


@styled
def draw_impacts_by_stage(manure: Summary) -> Figure:
    """Draw each stage's warming, acidification and eutrophication."""
    parts = [scenario["impacts"]["by_stage_kg_t"] for scenario in manure["scenarios"]]
    return _draw_impacts(manure["scenarios"], parts, "Life-cycle impacts by stage")


@styled
def draw_impacts_by_substance(manure: Summary) -> Figure:
    """Draw each substance's part of the three impacts."""
    parts = []
    for scenario in manure["scenarios"]:
        stages = scenario["impacts"]["inventory_kg_t"].values()
        parts.append(
            {
                label: {
                    impact: factors.get(substance, 0.0) * sum(stage.get(substance, 0.0) for stage in stages)
                    for impact, factors in manure["method"]["factors"].items()
                }
                for substance, label in SUBSTANCES.items()
            }
        )
    return _draw_impacts(manure["scenarios"], parts, "Life-cycle impacts by substance")


def _having(manure: Summary, part: str) -> dict[int, Summary]:
    """Return the scenarios that have a part, by their place among all, which fixes their colour."""
    return {index: scenario for index, scenario in enumerate(manure["scenarios"]) if scenario[part]}


@styled
def draw_account(manure: Summary) -> Figure:
    """Draw a year's cost, income and net benefit, per head where the herds are known."""
    scenarios = _having(manure, "account")
    per_head = all(scenario["heads"] for scenario in scenarios.values())
    keys = [f"{name}{'_head' * per_head}_yr" for name in ("cost", "income", "net_benefit")]
    figure = new_figure(_height_in(3, len(scenarios)) + 0.3)
    axes = figure.add_subplot()
    _grouped_bars(axes, {index: [item["account"][key] for key in keys] for index, item in scenarios.items()})
    _label_rows([axes], ["Cost", "Income", "Net benefit"])
    axes.set_xlabel(f"{manure['currency']} per {'head and ' * per_head}year")
    return _finish(figure, "Annual account", {index: item["name"] for index, item in scenarios.items()})


@styled
def draw_cash_flow(manure: Summary) -> Figure:
    """Draw the owner's cash flow by year, and the project's discounted running total."""
    scenarios = _having(manure, "finance")
    figure = new_figure(5.4)
    yearly, running = figure.subplots(2, 1, sharex=True)
    width = 0.8 / len(scenarios)
    for place, (index, scenario) in enumerate(scenarios.items()):
        finance = scenario["finance"]
        year, project, owner = (np.array(finance["cash_flows"][key]) for key in ("year", "project", "owner"))
        yearly.bar(year - 0.4 + width * (place + 0.5), owner, width, **_fill(index))
        worth = np.cumsum(project / (1 + finance["terms"]["discount_rate"]) ** year)
        running.plot(year, worth, LINE_STYLES[index % len(LINE_STYLES)], color=_fill(index)["facecolor"])
    yearly.set_title("To the owner each year, after the loan and tax", size=9)
    running.set_title("The project's discounted running total, which ends at its net present value", size=9)
    running.set_xlabel("Year")
    running.xaxis.set_major_locator(MaxNLocator(integer=True))
    for axes in (yearly, running):
        axes.axhline(0, color=GREY, linewidth=0.6)
        axes.grid(axis="y")
        axes.set_ylabel(fill(manure["currency"], 30))
        axes.yaxis.set_major_formatter(_PLAIN)
    names = {
        index: f"{item['name']} (NPV {amount(item['finance']['npv'])})" for index, item in scenarios.items()
    }
    title = "Cash flow" if len(names) > 1 else fill(f"Cash flow: {next(iter(names.values()))}", 68)
    return _finish(figure, title, names)
