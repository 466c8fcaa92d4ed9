"""Figures of a ration's greenhouse gas."""

import numpy as np
from matplotlib.figure import Figure

from downwind.dairy.outputs.words import RATION_SOURCES, Summary, all_rations, amount
from downwind.outputs.figures.legend import PALETTE
from downwind.outputs.figures.style import GREY, new_figure, styled

_MOST_LABELS = 12
_GAS_LABEL = "kg CO₂e per cow and day"


@styled
def draw_trade_off(ration: Summary) -> Figure:
    """Draw the least greenhouse gas that each cap on cost allows."""
    figure = new_figure(3.7)
    axes = figure.add_subplot()
    least, curve, rations = ration["least_cost"], ration["trade_off"], ration["rations"]
    axes.plot(curve["cap_percent"], curve["ghg_kg_co2e"], color=PALETTE[0], label="Least possible")
    points = [(item["cap_percent"], item["ghg_kg_co2e"]) for item in rations]
    axes.plot(*zip(*points, strict=True), "o", color=PALETTE[0], label="Rations in the table")
    if (present := ration["present"]) and least:
        points.append((100 * (present["cost"] / least - 1), present["ghg_kg_co2e"]))
        label = "Present ration, which breaks limits" if present["broken"] else "Present ration"
        axes.plot(*points[-1], "D", color=PALETTE[1], label=label)
    for point in points if len(points) <= _MOST_LABELS else ():
        axes.annotate(f"{point[1]:.2f}", point, (5, 5), textcoords="offset points", size=8)
    enough = ration["cap_stops_binding_percent"]
    if enough and enough < max(curve["cap_percent"]):
        label = f"No gain beyond {enough:.1f} %"
        axes.plot(enough, curve["ghg_kg_co2e"][-1], "|", color=GREY, ms=9, mew=1.5, label=label)
    axes.margins(x=0.09, y=0.12)
    axes.grid()
    axes.set_xlabel(
        f"Cap on cost, % above the least ({amount(least, 5)} {ration['currency']} per cow and day)"
    )
    axes.set_ylabel(_GAS_LABEL)
    axes.set_title("Greenhouse gas against the cost of the ration")
    figure.legend(loc="outside lower center", ncols=2 if present else 3)
    return figure


@styled
def draw_ration_sources(ration: Summary) -> Figure:
    """Draw each ration's greenhouse gas by source."""
    rations = all_rations(ration)
    figure = new_figure(min(1.6 + 0.26 * len(rations), 8.5))
    axes = figure.add_subplot()
    gained, saved = np.zeros((2, len(rations)))
    for colour, (source, label) in zip(PALETTE, RATION_SOURCES.items(), strict=True):
        values = np.array([item["ghg_by_source_kg_co2e"][source] for item in rations])
        if values.any():
            left = np.where(values < 0, saved, gained)
            axes.barh(range(len(rations)), values, 0.7, left, color=colour, label=label, ec="white", lw=0.4)
            gained, saved = gained + np.maximum(values, 0), saved + np.minimum(values, 0)
    for row, item in enumerate(rations):
        total = f"{item['ghg_kg_co2e']:.2f}" + (" net" if saved[row] else "")
        axes.annotate(total, (gained[row], row), (3, 0), textcoords="offset points", va="center")
    axes.set_yticks(range(len(rations)), [item["name"] for item in rations])
    axes.invert_yaxis()
    axes.set_xlim(1.1 * saved.min(), (1.2 if saved.any() else 1.1) * gained.max())
    axes.axvline(0, color=GREY, linewidth=0.6)
    axes.set_xlabel(_GAS_LABEL)
    axes.set_title("Greenhouse gas of each ration, by source")
    figure.legend(loc="outside lower center", ncols=4)
    return figure
