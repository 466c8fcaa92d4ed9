"""Which gridded statistics are contoured, and at what levels."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import xarray as xr

from downwind.arrays import Array
from downwind.outputs.nested_grids import one_mesh
from downwind.results.records import CriterionAnswer
from downwind.results.result import Result

_MOST_LEVELS = 9
_ROUND_STEPS = ((1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8), (1, 1.5, 2, 3, 5, 7), (1, 2, 5), (1, 3), (1,))


@dataclass(frozen=True)
class Field:
    """One statistic on the grid, by (y, x), with the limits that criteria set on it."""

    name: str
    pollutant: str
    title: str
    unit: str
    values: Array
    x: Array
    y: Array
    limits: tuple[tuple[str, float], ...] = ()
    levels: tuple[float, ...] = ()

    @property
    def highest_at_edge(self) -> float:
        """The highest value on the edge of the grid: any lower contour goes on beyond it."""
        return float(np.nanmax(np.append(self.values[[0, -1]], self.values[:, [0, -1]])))


def figure_settings(result: Result) -> dict[str, Any]:
    """Return the keys of ``[figures]`` that have a value, with the background's full path."""
    table = result.settings.figures | {"background": result.layout.background}
    return {key: value for key, value in table.items() if value is not None}


def all_fields(result: Result, grid: xr.Dataset | None = None) -> dict[str, Field]:
    """Return every statistic on one grid or on all together, and those judged that are not among them."""
    grid = one_mesh(result) if grid is None else grid
    if grid is None:
        return {}
    fields = {
        str(name): Field(
            str(name),
            variable.attrs["pollutant"],
            variable.attrs["long_name"],
            variable.attrs["units"],
            variable.transpose("y", "x").to_numpy(),
            grid["x"].to_numpy(),
            grid["y"].to_numpy(),
        )
        for name, variable in grid.data_vars.items()
        if set(variable.dims) == {"y", "x"} and "pollutant" in variable.attrs and variable.dtype.kind == "f"
    }
    for number, criterion in enumerate(result.criteria, 1):
        ratio = grid["criterion_ratio"].sel(criterion=criterion.name).transpose("y", "x")
        field = _judged_field(result, criterion, number, ratio.to_numpy() * criterion.threshold, fields)
        fields[field.name] = replace(field, limits=(*field.limits, (criterion.name, criterion.threshold)))
    return fields


def _judged_field(
    result: Result, criterion: CriterionAnswer, number: int, values: Array, known: Mapping[str, Field]
) -> Field:
    """A peak factor, or the worst of several years, makes the judged statistic differ from the plain one."""
    pollutant = criterion.pollutant
    same = [
        field
        for field in known.values()
        if (field.pollutant, field.unit) == (pollutant, criterion.unit)
        and np.allclose(field.values, values, rtol=1e-5, atol=0, equal_nan=True)
    ]
    if same:
        # Statistics can coincide, as they all do in a single hour.
        return max(same, key=lambda field: (criterion.statistic in field.title, field.name.endswith("_max")))
    title = f"{result.pollutants[pollutant].label}, {criterion.statistic}"
    if factor := re.search(r"\(peak-to-mean (factor .*)\)$", criterion.description):
        title += f", {factor[1]}"
    if criterion.group:
        title += f", from {criterion.group}"
    if criterion.background:
        title += ", with background"
    if "year" in result.receptors.coords and "whole record" not in title:
        title += f", worst of {result.receptors.sizes['year']} years"
    other = next(iter(known.values()))
    return Field(
        f"{pollutant}_criterion_{number}", pollutant, title, criterion.unit, values, other.x, other.y
    )


def contoured_fields(result: Result) -> list[Field]:
    """Return the fields to contour, with their levels: those that the case lists, or the usual ones."""
    fields, settings = all_fields(result), figure_settings(result)
    levels = settings.get("levels", {})
    names = settings.get("contours")
    if names is None:
        usual = [name for pollutant in result.pollutants for name in _usual(result, pollutant, fields)]
        names = [*usual, *levels, *settings.get("titles", {})]
    chosen = [fields[name] for name in dict.fromkeys(names) if name in fields]
    return [replace(field, levels=tuple(_levels(field, levels, result))) for field in chosen]


def _levels(field: Field, stated: Mapping[str, Sequence[float]], result: Result) -> Sequence[float]:
    is_concentration = field.unit == result.pollutants[field.pollutant].unit
    return (
        stated.get(field.name)
        or (stated.get(field.pollutant) if is_concentration else None)
        or default_levels(field.values, [limit for _, limit in field.limits])
    )


def _usual(result: Result, pollutant: str, fields: Mapping[str, Field]) -> list[str]:
    """What the criteria judge, or else the highest hour; the percentiles asked for; and deposition."""
    judged = [name for name, field in fields.items() if field.pollutant == pollutant and field.limits]
    statistics = [] if judged else ["max"]
    if result.weather.sizes["time"] > 1:
        statistics += [] if result.criteria else ["mean"]
        percentiles = result.settings.output.percentiles
        statistics += [f"p{percentile:.10g}".replace(".", "_") for percentile in percentiles]
    return [*judged, *(f"{pollutant}_{statistic}" for statistic in (*statistics, "deposition"))]


def default_levels(values: Array, limits: Iterable[float] = ()) -> list[float]:
    """Return round levels that span most of the values, among them each limit that is crossed.

    >>> default_levels(np.geomspace(0.1, 40, 500), [1.5])
    [0.5, 1.0, 1.5, 2.0, 5.0, 10.0, 20.0]
    """
    positive = values[np.isfinite(values) & (values > 1e-30)]
    if not len(positive):
        return []
    high = float(np.quantile(positive[positive > positive.max() * 1e-5], 0.998))
    low = min(float(np.quantile(positive[positive > high * 3e-4], 0.2)), high / 2)
    crossed = sorted({limit for limit in limits if np.nanmin(values) < limit < positive.max()})
    if crossed:
        low, high = min(low, crossed[0] / 2), max(high, crossed[-1])
    for steps in _ROUND_STEPS:
        powers = range(math.floor(math.log10(low)), math.floor(math.log10(high)) + 1)
        levels = [
            level for power in powers for step in steps if low <= (level := float(f"{step}e{power}")) <= high
        ]
        if len(levels) <= _MOST_LEVELS:
            break
    levels = levels[:: math.ceil(len(levels) / _MOST_LEVELS)]
    return sorted(
        [*crossed, *(level for level in levels if all(not 0.78 < level / at < 1.28 for at in crossed))]
    )
