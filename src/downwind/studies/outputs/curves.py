"""The curves of a sweep."""

from collections.abc import Sequence
from itertools import product
from typing import Any

import numpy as np
import xarray as xr
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from downwind.case.studies.values import number_and_unit, value_label
from downwind.outputs.figures.legend import unit_label
from downwind.outputs.figures.lettering import joined, shorten
from downwind.outputs.figures.sheet import Sheet, Symbol
from downwind.outputs.figures.style import GREY, INK, LINE_STYLES, styled
from downwind.studies.outputs.charts import LEFT_PT, MOST_PANELS, plain_ticks
from downwind.studies.outputs.words import heading_of, name_of, setting
from downwind.studies.records import VariedKey
from downwind.studies.result import Study

MOST_LINES = 8
_DECADES_SHOWN = 5
_MARKERS = "osD^vP<X"
_BEYOND: dict[str, Any] = {"linestyle": "none", "marker": "^", "markersize": 9, "mfc": "white", "color": GREY}


def spread(count: int, most: int) -> list[int]:
    """Return evenly spread places among ``count``, with the first and the last."""
    return np.unique(np.linspace(0, count - 1, min(count, most)).round().astype(int)).tolist()


def others_held(study: Study, free: Sequence[VariedKey]) -> tuple[dict[str, int], str]:
    """Return the selection that holds the other keys at their first values, and a subtitle that says so."""
    held = [key for key in study.varied if key not in free]
    words = joined(study.title, ", ".join(setting(key, 0) for key in held))
    return {key.dimension: 0 for key in held}, words


def _line_styles(count: int) -> list[dict[str, Any]]:
    colours = colormaps["viridis"](np.linspace(0.02, 0.8, count))
    return [
        {"color": colour, "linestyle": LINE_STYLES[place % len(LINE_STYLES)], "linewidth": 1.4}
        for place, colour in enumerate(colours)
    ]


def _panel(sheet: Sheet, heading: str, panels: int, below_pt: float = 34) -> Axes:
    sheet.write(heading, 9, bold=True)
    sheet.cursor_pt += 4
    return sheet.plot({1: 200, 2: 140}.get(panels, 95), below_pt)


def _scale(axes: Axes, curves: xr.DataArray, limits: list[float]) -> None:
    """Show the curves down to where they are negligible, and any limit."""
    highest = float(curves.max())
    axes.set_xscale("log")
    axes.set_xlim(*curves["radius_m"].values[[0, -1]])
    if highest > 1e-30:
        lowest = max(float(curves[..., -1].min()), highest / 10**_DECADES_SHOWN)
        axes.set_yscale("log")
        axes.set_ylim(min(lowest, highest / 10, *limits) / 2, 2 * max([highest, *limits]))


@styled
def draw_by_distance(study: Study, key: VariedKey, pollutant: str) -> Figure:
    """Draw the highest hour, and each statistic that is judged, against distance for each value."""
    selection, subtitle = others_held(study, [key])
    places, about = spread(len(key.values), MOST_LINES), study.pollutants[pollutant]
    own = study.dataset.isel(selection).isel({key.dimension: places})
    panels: list[tuple[str, xr.DataArray, dict[str, float]]] = [
        ("Highest hour", own["circle_max"].sel(pollutant=pollutant), {})
    ]
    for index, criterion in enumerate(study.runs[0].criteria):
        if criterion.pollutant != pollutant or criterion.is_deposition:
            continue
        curves = own["circle_value"].isel(criterion=index)
        panel = next((one for one in panels if np.array_equal(one[1], curves)), None)
        if panel is None:
            words = [criterion.statistic[:1].upper() + criterion.statistic[1:]]
            words += [f"from {criterion.group}"] if criterion.group else []
            words += ["with background"] if criterion.background else []
            panels.append(panel := (", ".join(words), curves, {}))
        if len({run.criteria[index].threshold for run in study.runs}) == 1:
            panel[2][criterion.name] = criterion.threshold
    sheet = Sheet(f"Concentration against distance: {about.label}", subtitle, LEFT_PT)
    styles = _line_styles(len(places))
    for heading, curves, limits in panels[:MOST_PANELS]:
        axes = _panel(sheet, heading, len(panels))
        for curve, style in zip(curves.values, styles, strict=True):
            axes.plot(curves["radius_m"], np.where(curve > 0, curve, np.nan), **style)
        _scale(axes, curves, list(limits.values()))
        axes.set(xlabel="Distance from the origin (m)", ylabel=f"Concentration ({unit_label(about.unit)})")
        axes.grid(True)
        marks: list[dict[str, Any]] = [
            {"color": INK, "linewidth": 0.8, "linestyle": (0, (8, 2, *(1, 2) * place))}
            for place in range(len(limits))
        ]
        for limit, mark in zip(limits.values(), marks, strict=True):
            axes.axhline(limit, **mark)
        sheet.symbols([(Symbol("line", mark), name) for mark, name in zip(marks, limits, strict=True)])
        sheet.cursor_pt += 3
    sheet.symbols(
        [(Symbol("line", style), setting(key, place)) for place, style in zip(places, styles, strict=True)]
    )
    notes = ["At each distance, the highest value on any bearing."]
    if len(places) < len(key.values):
        notes.append(f"{len(places)} of the {len(key.values):,} values are drawn.")
    sheet.note(notes)
    return sheet.finish()


def _second_keys(study: Study, key: VariedKey) -> list[VariedKey]:
    """Return as many of the other keys as can have a line for each combination."""
    chosen, lines = [], 1
    for other in study.varied:
        if other != key and lines < lines * len(other.values) <= MOST_LINES:
            chosen.append(other)
            lines *= len(other.values)
    return chosen


def _numbers(key: VariedKey) -> np.ndarray | None:
    """Return a key's values as numbers, if they are all in one unit."""
    amounts = [amount for amount in map(number_and_unit, key.values) if amount]
    alike = len(amounts) == len(key.values) and len({unit for _, unit in amounts}) == 1
    return np.array([number for number, _ in amounts]) if alike else None


def _label_values(axes: Axes, key: VariedKey, x: np.ndarray, numeric: bool) -> None:
    unit = (number_and_unit(key.values[0]) or (0, ""))[1] if numeric else ""
    axes.set_xlabel(
        shorten(f"{heading_of(key)} ({unit_label(unit)})" if unit else heading_of(key), 380, 8.5)[0]
    )
    if not numeric:
        places = spread(len(x), 10)
        room_pt = 390 / len(places) - 4
        axes.set_xticks(places, [shorten(value_label(key.values[place]), room_pt, 8)[0] for place in places])
        axes.set_xlim(-0.5, len(x) - 0.5)
    elif x.min() > 0 and x.max() > 50 * x.min() and np.median(x) < x.max() / 4:
        axes.set_xscale("log")
    elif len(x) <= 8 and (np.diff(np.sort(x)) > np.ptp(x) / 12).all():
        axes.set_xticks(x, [*map(value_label, x.tolist())])


@styled
def draw_by_value(study: Study, key: VariedKey) -> Figure:
    """Draw each criterion's distance against a key's values; with no criteria, the highest hours."""
    second = _second_keys(study, key)
    selection, subtitle = others_held(study, [key, *second])
    own = study.dataset.isel(selection).transpose(*(one.dimension for one in (*second, key)), ...)
    panels = [
        (
            str(one["criterion"].item()),
            "Distance (m)",
            one["max_distance_m"],
            one["bounded"].all("bearing_deg"),
        )
        for one in (own.isel(criterion=index) for index in range(own.sizes["criterion"]))
    ] or [
        (about.label, f"Highest hour ({unit_label(about.unit)})", peak, peak.notnull())
        for name, about in study.pollutants.items()
        for peak in [own["max"].sel(pollutant=name)]
    ]
    title = "Separation distance" if own.sizes["criterion"] else "Highest concentration"
    sheet = Sheet(f"{title} against {name_of(key)}", subtitle, LEFT_PT)
    numbers = _numbers(key)
    numeric, x = numbers is not None, np.arange(len(key.values)) if numbers is None else numbers
    names = [
        ", ".join(row)
        for row in product(*([setting(one, at) for at in range(len(one.values))] for one in second))
    ]
    styles: list[dict[str, Any]] = [
        style
        | {"marker": marker, "markersize": 4.5 if len(x) <= 40 else 1.5}
        | ({} if numeric else {"linestyle": "none"})
        for style, marker in zip(_line_styles(len(names)), _MARKERS, strict=False)
    ]
    order = np.argsort(x)
    key_entries = [
        (Symbol("line" if numeric else "marker", style), name)
        for style, name in zip(styles, names, strict=True)
        if name
    ]
    for heading, label, values, bounded in panels[:MOST_PANELS]:
        axes = _panel(sheet, heading, len(panels))
        for line, within, style in zip(
            values.values.reshape(-1, len(x)), bounded.values.reshape(-1, len(x)), styles, strict=True
        ):
            axes.plot(x[~within], line[~within], **_BEYOND)
            axes.plot(x[order], line[order], **style)
        axes.set(ylabel=label, ylim=(0, 1.1 * float(values.max()) or 1))
        _label_values(axes, key, x, numeric)
        plain_ticks(axes)
    if not all(bounded.all() for *_, bounded in panels[:MOST_PANELS]):
        key_entries.append((Symbol("marker", _BEYOND), "Beyond the search limit"))
    sheet.symbols(key_entries)
    return sheet.finish()
