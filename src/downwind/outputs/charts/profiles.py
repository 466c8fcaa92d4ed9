"""One hour's plume: the concentration along the wind, and the vertical section."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter

from downwind.arrays import Array, IntArray
from downwind.outputs.fields import default_levels
from downwind.outputs.figures.legend import PALETTE, number_label, unit_label
from downwind.outputs.figures.lettering import joined, shorten
from downwind.outputs.figures.sheet import Sheet, Symbol
from downwind.outputs.figures.style import GREY, INK, styled
from downwind.outputs.maps.contours import fill_contours, limit_styles
from downwind.results.records import CriterionAnswer, PollutantLabel
from downwind.results.result import Result

_LEFT_PT = 62
_DECADES_SHOWN = 5
_UNDIRECTED = {"calm": "a calm", "variable": "a wind of no steady direction"}
_RECEPTOR: dict[str, Any] = {"color": GREY, "linewidth": 0.9, "linestyle": "-."}
_LID: dict[str, Any] = {"color": INK, "linewidth": 0.9, "linestyle": "--"}


def describe_hour(section: xr.Dataset, dated: bool) -> str:
    """Return the weather of the section's hour in words."""
    hour = section.attrs
    words = f"wind from {hour['wind_from_deg']:.0f}° at {hour['wind_speed_m_s']:.1f} m/s"
    if (status := hour.get("status")) in _UNDIRECTED:
        words = f"{_UNDIRECTED[status]}, modelled as a {words}"
    words += f", class {hour['stability_class']}" if hour["stability_class"] else ""
    words += f", {str(hour['time']).replace('T', ' ')}" if dated else ""
    chosen = str(hour["chosen"])
    return joined(chosen[:1].upper() + chosen[1:], words, between=": ")


def _criteria(result: Result, pollutant: str) -> list[CriterionAnswer]:
    """Return the criteria that are held against one hour's mean from all the sources, as it stands."""
    one_hour = result.weather.attrs["kind"] == "screening" or result.weather_summary.modelled_hours == 1
    return [
        one
        for one, stated in zip(result.criteria, result.settings.criteria, strict=True)
        if one.pollutant == pollutant
        and not (one.is_deposition or one.group or one.background)
        and (one_hour or (stated.averaging_h == 1 and not stated.percentile and not stated.allowed_per_year))
        and not (stated.averaging_min or stated.averaging_s or stated.peak_factor not in (None, 1))
    ]


def _mark_receptor(axes: Axes, section: xr.Dataset) -> list[tuple[Symbol, str]]:
    """Mark how far downwind the receptor is that the hour was chosen for, and return its key."""
    along_m, (nearest_m, farthest_m) = section.attrs.get("receptor_along_m", -1), axes.get_xlim()
    if not nearest_m <= along_m <= farthest_m:
        return []
    axes.axvline(along_m, **_RECEPTOR)
    aside = f"{section.attrs['receptor_aside_m']:,.0f} m to the side of this line"
    return [(Symbol("line", _RECEPTOR), joined(section.attrs["receptor"], aside, between=", "))]


def _small_print(result: Result, *sentences: str) -> list[str]:
    if len(result.layout.sources) > 1:
        return [*sentences, "Other sources count where their plumes cross this line."]
    return list(sentences)


def _panel(sheet: Sheet, pollutant: PollutantLabel, panels: int, section: xr.Dataset) -> Axes:
    sheet.write(joined(pollutant.label, f"({unit_label(pollutant.unit)})", between=" "), 9, bold=True)
    sheet.cursor_pt += 4
    axes = sheet.plot(200 if panels == 1 else 110, below_pt=32, wide_pt=sheet.room_pt - 10)
    source = shorten(section.attrs["source"], 200, 8)[0]
    axes.set_xlabel(
        joined("Distance downwind of the centre of", source, "(m)", between=" "), size=8, labelpad=3
    )
    axes.set_xlim(0, section["distance_m"].item(-1))
    axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: number_label(value, 6)))
    return axes


@styled
def draw_along_wind(result: Result, pollutants: Sequence[str], title: str, subtitle: str) -> Figure:
    """Draw a panel for each pollutant: its concentration at receptor height, with its criteria's limits."""
    assert result.section is not None
    sheet = Sheet(title, subtitle, _LEFT_PT)
    distance_m = result.section["distance_m"].to_numpy()
    left_off, stretched = False, _crosses_early(result, pollutants)
    for pollutant in pollutants:
        about = result.pollutants[pollutant]
        values = result.section[f"{pollutant}_along_wind"].to_numpy()
        criteria = _criteria(result, pollutant)
        axes = _panel(sheet, about, len(pollutants), result.section)
        if stretched:
            axes.set_xlim(left=distance_m[0])
            axes.set_xscale("log")
        # Nothing is calculated within a volume source, and the line must not rise from nought there.
        shown = np.ma.masked_equal(values, 0) if values.any() else values
        axes.plot(distance_m, shown, color=PALETTE[0], linewidth=1.7, zorder=3)
        axes.grid(True)
        _scale_to(axes, values, [criterion.threshold for criterion in criteria])
        key = _mark_receptor(axes, result.section)
        for criterion, style in zip(criteria, limit_styles(), strict=False):
            axes.axhline(criterion.threshold, **style)
            key.append((Symbol("line", style), joined(criterion.name, criterion.description, between=": ")))
        sheet.symbols(key)
        sheet.cursor_pt += 5
        left_off |= len(criteria) < sum(one.pollutant == pollutant for one in result.criteria)
    caution = (
        "Limits on percentiles, longer means, peaks or totals are not drawn: this curve cannot test them."
    )
    height_m = result.settings.receptors.height_m
    basis = f"One hour's mean at {height_m:g} m above the ground, with no peak factor or background."
    sheet.note(_small_print(result, basis, caution) if left_off else _small_print(result, basis))
    return sheet.finish()


def _crosses_early(result: Result, pollutants: Sequence[str]) -> bool:
    """Tell whether a curve falls through a limit too near the source to be read on a linear scale."""
    assert result.section is not None
    distance_m = result.section["distance_m"].to_numpy()
    return any(
        0
        < distance_m[result.section[f"{name}_along_wind"] > each.threshold].max(initial=0)
        < distance_m[-1] / 20
        for name in pollutants
        for each in _criteria(result, name)
    )


def _scale_to(axes: Axes, values: Array, limits: list[float]) -> None:
    """Use a logarithmic scale that shows every limit, and the curve down to where it is negligible."""
    highest = float(np.nanmax(values))
    if not highest > 1e-30:
        axes.set_ylim(0, 1.2 * max(limits, default=1))
        return
    lowest = max(np.nanmin(values[np.nanargmax(values) :]), highest / 10**_DECADES_SHOWN)
    axes.set_yscale("log")
    axes.set_ylim(min(lowest, highest / 10, *limits) / 2, max([highest, *limits]) * 2)


@styled
def draw_section(result: Result, pollutants: Sequence[str], title: str, subtitle: str) -> Figure:
    """Draw a panel for each pollutant: its concentration by height and distance, under the mixing lid."""
    assert result.section is not None
    sheet = Sheet(title, subtitle, _LEFT_PT)
    distance_m, height_m = (result.section[name].to_numpy() for name in ("distance_m", "height_m"))
    lid_m = float(result.section.attrs["mixing_height_m"])
    key = []
    for pollutant in pollutants:
        about = result.pollutants[pollutant]
        values = result.section[pollutant].transpose("height_m", "distance_m").to_numpy()
        limits = [criterion.threshold for criterion in _criteria(result, pollutant)]
        levels = default_levels(values[np.ix_(_evenly(height_m), _evenly(distance_m))], limits)
        axes = _panel(sheet, about, len(pollutants), result.section)
        axes.set_ylabel("Height (m)", size=8)
        # The view ends a little past the outermost contour.
        rows, columns = np.nonzero(values >= min(levels, default=0))
        reach_m = max(distance_m[columns.max()], result.section.attrs.get("receptor_along_m", 0))
        axes.set_xlim(0, min(1.15 * reach_m, distance_m[-1]))
        marked = _mark_receptor(axes, result.section)
        axes.set_ylim(0, min(1.25 * height_m[max(rows.max(), 1)], height_m[-1]))
        fill_contours(axes, sheet, distance_m, height_m, values, levels)
        if lid_m < axes.get_ylim()[1]:
            axes.axhline(lid_m, **_LID)
            key = [(Symbol("line", _LID), f"Mixing height, {lid_m:,.0f} m")]
    sheet.symbols([*marked, *key])
    sheet.note(_small_print(result, "One hour's mean. Heights and distances differ in scale."))
    return sheet.finish()


def _evenly(axis_m: Array) -> IntArray:
    """Return indices at even steps, so that the dense points near the source do not set the levels."""
    return np.searchsorted(axis_m, np.linspace(axis_m[0], axis_m[-1], 100))
