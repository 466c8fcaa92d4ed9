"""The part of a run that sweeps and comparisons keep."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr

from downwind.arrays import Array
from downwind.assessment.zones.outlines import centroid
from downwind.calculate.distances.zone_shapes import OUTLINE
from downwind.calculate.jobs.job import weather_of
from downwind.calculate.jobs.saved_runs import Outcome
from downwind.calculate.pipeline import Calculation
from downwind.calculate.statistics import Statistics
from downwind.case.model import Case
from downwind.dairy.with_a_run import farm_summary
from downwind.files.records import to_plain
from downwind.geo.frame import offsets
from downwind.prepare.site import SiteModel
from downwind.prepare.weather.hours import weather_summary
from downwind.results import summary
from downwind.results.records import CriterionAnswer, Layout

RADII_M = np.round(10 ** (1 + np.arange(41) / 12), 1)
MAX_RECEPTOR_RESULTS = 5_000_000
"""Runs × named receptors."""

_FEW_HOURS = 100
_CONCENTRATION = "ou/m3 or ug/m3, as its pollutant"
_BY_CRITERION = {
    "max_distance_m": ("greatest separation distance", "m"),
    "max_bearing_deg": ("bearing of the greatest distance", "degree"),
    "max_from_boundary_m": ("greatest distance from the boundary, or from the sources' edge", "m"),
    "buffer_m": ("greatest shortest distance from the site's edge to the zone's", "m"),
    "zone_area_m2": ("area of the separation zone", "m2"),
}
_FILL = {"bounded": True, "verdict": ""}


def _variable(dims: str | tuple[str, ...], values: Any, words: str, units: str) -> xr.Variable:
    return xr.Variable(dims, np.array(values, float), {"long_name": words, "units": units})


def held_origin(case: Case, changed: Case) -> list[float] | None:
    """Return the case's default origin, which moving, adding or removing a source would shift.

    A distance would otherwise grow or shrink with the point that it is measured from. Where no source stays,
    the site itself has moved, and the origin goes with it.
    """
    before, after = ([np.array(source.outline_m, float) for source in one.sources] for one in (case, changed))
    old, new = ({outline.tobytes() for outline in outlines} for outlines in (before, after))
    if case.separation.origin_m or changed.separation.origin_m or not old & new:
        return None
    return np.mean([centroid(outline) for outline in before], axis=0).tolist()


def brief_run(
    case: Case, threads: int | None, with_maxima: bool, origin_m: list[float] | None = None
) -> Outcome:
    """Return a run's ``numbers`` and its ``summary``. The maxima need the grid, and so most of the time."""
    if origin_m:
        held = case.separation.model_copy(update={"origin_m": tuple(origin_m)})
        case = case.model_copy(update={"separation": held})
    calculation = Calculation(SiteModel(case, threads, weather_of(case)))
    model, receptors, distances = calculation.model, calculation.receptors, calculation.distances
    warnings = calculation.warnings() + farm_summary(case, model.weather)[1]
    criteria = summary.criteria_answers(model, distances, receptors)
    variables = _judged(model, criteria, distances, receptors)
    if with_maxima:
        variables |= _maxima(calculation) | _by_radius(model, calculation.statistics, distances)
    coords = {
        "pollutant": np.array(case.emitted, str),
        **{name: distances[name].variable for name in ("criterion", "bearing_deg")},
        "receptor": receptors["receptor"].variable,
    }
    if "corner" in distances.dims:
        variables |= {name: distances[name].variable for name in OUTLINE}
        coords["corner"] = np.arange(distances.sizes["corner"])
    parts = {
        "warnings": list(dict.fromkeys(warnings)),
        "criteria": criteria,
        **model.rates.summary,
        "weather": weather_summary(model.weather),
        "pollutants": summary.describe_pollutants(case),
        "indicators": _indicators(model, receptors),
        "layout": summary.layout(model),
    }
    return {"numbers": xr.Dataset(variables, coords), "summary": to_plain(parts)}


def _judged(
    model: SiteModel, criteria: list[CriterionAnswer], distances: xr.Dataset, receptors: xr.Dataset
) -> dict[str, xr.Variable]:
    emitted, failing = model.case.emitted, [len(one.receptors_failing) for one in criteria]
    totals = [model.rates.summary["emissions"][name]["total"] for name in emitted]
    return {
        "emission": _variable("pollutant", totals, "mean emission of all sources", "g/s, or ou/s for odour"),
        **{
            name: _variable("criterion", [getattr(one, name) for one in criteria], *about)
            for name, about in _BY_CRITERION.items()
        },
        "receptors_failing": _variable("criterion", failing, "named receptors that fail", "1"),
        **{name: distances[name].variable for name in ("distance_m", "from_boundary_m", "bounded")},
        **{name: receptors[name].variable for name in ("criterion_value", "criterion_ratio", "verdict")},
        **{f"receptor_{name}": receptors[name].variable for name in ("x_m", "y_m")},
        "receptor_max": _variable(
            ("pollutant", "receptor"),
            [receptors[f"{name}_max"] for name in emitted],
            "highest hour",
            _CONCENTRATION,
        ),
    }


def _maxima(calculation: Calculation) -> dict[str, xr.Variable]:
    model = calculation.model
    # An automatic grid that followed the zones would differ from run to run, and so would its maximum.
    grids = calculation.grid(follow_zones=False), *calculation.inner_grids()
    peaks = summary.maxima(model.case, calculation.receptors, *grids).values()
    places = np.array([(peak.x_m, peak.y_m) for peak in peaks])
    from_origin_m = np.hypot(*(model.frame.to_local(places) - model.frame.to_local(model.origin)).T)
    words = "highest hour over the named receptors and the grid"
    return {
        "max": _variable("pollutant", [peak.value for peak in peaks], words, _CONCENTRATION),
        "max_x_m": _variable("pollutant", places[:, 0], "easting of the highest hour", "m"),
        "max_y_m": _variable("pollutant", places[:, 1], "northing of the highest hour", "m"),
        "max_from_origin_m": _variable("pollutant", from_origin_m, "its distance from the origin", "m"),
    }


def _by_radius(model: SiteModel, statistics: Statistics, distances: xr.Dataset) -> dict[str, xr.Variable]:
    """Return the highest values on circles round the origin, which also meet the axis of any single plume."""
    bearing_deg = distances["bearing_deg"].values
    if len(model.hours) <= _FEW_HOURS:
        bearing_deg = np.union1d(bearing_deg, (model.hours.wind_from_deg + 180) % 360)
    circles = model.frame.to_local(model.origin) + offsets(RADII_M[:, None], bearing_deg)
    found = statistics.at(model.points(model.frame.from_local(circles)), False)

    def highest(values: Any) -> Array:
        return np.reshape(values, (len(values), len(RADII_M), len(bearing_deg))).max(axis=-1)

    hours, words = [found[f"{name}_max"] for name in model.case.emitted], "at this distance from the origin"
    return {
        "radius_m": _variable("radius_m", RADII_M, "distance from the origin", "m"),
        "circle_max": _variable(
            ("pollutant", "radius_m"), highest(hours), f"highest hour {words}", _CONCENTRATION
        ),
        "circle_value": _variable(
            ("criterion", "radius_m"),
            highest(found["criterion_value"].values),
            f"highest judged statistic {words}",
            _CONCENTRATION,
        ),
    }


def _indicators(model: SiteModel, receptors: xr.Dataset) -> dict[str, Any]:
    indicators = {}
    if "nh3_deposition" in receptors and receptors.sizes["receptor"]:
        # Where an ammonia criterion applies to some receptors only, those are the habitats.
        of_ammonia = [criterion.pollutant == "nh3" for criterion in model.case.criteria]
        judged = (receptors["verdict"].values[np.array(of_ammonia, bool)] != "").any(axis=0)
        deposition = receptors["nh3_deposition"].isel(receptor=judged if judged.any() else slice(None))
        indicators["deposition_kg_n_ha_yr"] = {
            "label": "Nitrogen deposition",
            "unit": deposition.attrs["units"],
            "value": float(deposition.max()),
            "receptor": str(deposition.idxmax().item()),
        }
    if model.case.manure:
        from downwind.dairy.driver import farm_indicators

        indicators |= farm_indicators(model.case, model.weather)
    return indicators


def stacked(runs: Sequence[xr.Dataset], coords: dict[str, Any]) -> xr.Dataset:
    """Join runs along new dimensions, the last changing fastest. What a run does not have is NaN."""
    if outlined := next((run for run in runs if "corner" in run.dims), None):
        none = xr.full_like(outlined[list(OUTLINE)], np.nan)
        runs = [run if "corner" in run.dims else run.merge(none, join="left") for run in runs]
    labels = {
        dim: list(dict.fromkeys(label for run in runs for label in run[dim].values.tolist()))
        for dim in runs[0].dims
    }
    labels["bearing_deg"].sort()
    alike = all(run[dim].values.tolist() == known for run in runs for dim, known in labels.items())
    runs = runs if alike else [run.reindex(labels, fill_value=_FILL) for run in runs]
    shape = [len(values) for values in coords.values()]
    variables = {
        name: (
            (*coords, *first.dims),
            np.reshape([run[name].values for run in runs], (*shape, *first.shape)),
            first.attrs,
        )
        for name, first in runs[0].data_vars.items()
    }
    return xr.Dataset(variables, {**coords, **runs[0].coords})


def with_background(case: Case, layout: Layout) -> Layout:
    """Return a run's layout with the case's background, which no job is given."""
    return replace(layout, background=str(case.figures.background) if case.figures.background else None)


def gathered_warnings(warnings_by_run: dict[str, list[str]]) -> list[str]:
    """Return each warning once, with the runs that gave it unless all did."""
    runs_by_warning: dict[str, list[str]] = {}
    for name, warnings in warnings_by_run.items():
        for warning in warnings:
            runs_by_warning.setdefault(warning, []).append(name)
    return [
        warning
        if len(names) == len(warnings_by_run)
        else f"{'; '.join(names[:3])}{f' and {len(names) - 3:,} more' if len(names) > 3 else ''}: {warning}"
        for warning, names in runs_by_warning.items()
    ]
