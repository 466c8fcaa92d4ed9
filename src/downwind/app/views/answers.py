"""Zones, verdicts, causes and contours, alike from saved results and from a live calculation."""

from collections.abc import Sequence
from dataclasses import asdict
from itertools import cycle
from typing import Any

import numpy as np
import xarray as xr

from downwind.app.views.site import MAX_RECEPTORS_SHOWN, rings
from downwind.arrays import Array
from downwind.calculate.distances.zone_shapes import zone_outline
from downwind.calculate.pipeline import Calculation
from downwind.outputs.report.phrases import cut
from downwind.outputs.zones import ZONE_COLOURS
from downwind.results.records import CriterionAnswer
from downwind.results.result import Result

_CONDITIONS = {"wind_from": "Wind from", "wind_speed": "Wind speed", "stability_class": "Stability class"}
_MOST_SHARES = 3
_MOST_SOURCES = 8


def answer_view(
    criteria: Sequence[CriterionAnswer], distances: xr.Dataset, receptors: xr.Dataset
) -> dict[str, Any]:
    """Return each criterion's zone and findings, and each receptor's verdicts."""
    ends = np.stack([distances["x_m"].values, distances["y_m"].values], axis=-1).round(1)
    bounded = distances["bounded"].values
    widest = ends[np.arange(len(ends)), distances["distance_m"].values.argmax(axis=1)]
    if "buffer_x_m" in distances:
        widest = np.column_stack([distances["buffer_x_m"], distances["buffer_y_m"]])
    return {
        "criteria": [
            asdict(criterion)
            | {"buffer_m": criterion.headline_m, "colour": colour}
            | {"outline": ends[at], "closed": bounded[at], "widest": widest[at]}
            | {"rings": None if (shape := zone_outline(distances, at)) is None else rings(shape)}
            for (at, criterion), colour in zip(enumerate(criteria), cycle(ZONE_COLOURS))
        ],
        "receptors": _verdicts(receptors.isel(receptor=slice(MAX_RECEPTORS_SHOWN))),
    }


def _verdicts(receptors: xr.Dataset) -> list[dict[str, Any]]:
    names = {
        "verdict": "verdict",
        "value": "criterion_value",
        "ratio": "criterion_ratio",
        "firm": "firm",
        "effect": "effect",
    }
    columns = {
        key: receptors[name].transpose("receptor", "criterion").values
        for key, name in names.items()
        if name in receptors
    }
    return [
        {"name": name, **{key: rows[at] for key, rows in columns.items()}}
        for at, name in enumerate(receptors["receptor"].values.tolist())
    ]


def result_view(result: Result) -> dict[str, Any]:
    """Return a saved run, with its warnings and the names of its contours."""
    from downwind.outputs.fields import contoured_fields

    fields = sorted(contoured_fields(result), key=lambda field: not field.limits)
    return answer_view(result.criteria, result.separation, result.receptors) | {
        "warnings": result.warnings,
        "contours": [{"name": field.name, "title": field.title} for field in fields],
        "methods": _methods(result),
    }


def _methods(result: Result) -> list[dict[str, Any]]:
    """Return the buffers under each other method of the cross-check."""
    if (checked := result.cross_check) is None:
        return []
    buffers = checked["buffer_m"].transpose("variant", "criterion").values
    return [
        {"name": name, "buffer_m": row} for name, row in zip(checked["variant"].values, buffers, strict=True)
    ]


def contour_view(result: Result, name: str) -> dict[str, Any] | None:
    """Return the bands of a gridded statistic, at the levels of its figure."""
    from contourpy import contour_generator

    from downwind.outputs.fields import contoured_fields
    from downwind.outputs.figures.legend import band_colours

    field = next((one for one in contoured_fields(result) if one.name == name), None)
    if field is None:
        return None
    x, y = field.x, field.y
    contours = contour_generator(x, y, np.ma.masked_invalid(field.values), fill_type="OuterOffset")
    bands = []
    for low, high, colour in zip(
        field.levels, [*field.levels[1:], np.inf], band_colours(len(field.levels)), strict=False
    ):
        filled: Any = contours.filled(low, high)
        polygons = [np.split(points.round(1), starts[1:-1]) for points, starts in zip(*filled, strict=True)]
        bands.append({"level": low, "colour": colour, "polygons": polygons})
    extent = [[x[0], y[0]], [x[0], y[-1]], [x[-1], y[-1]], [x[-1], y[0]]]
    return {"title": field.title, "unit": field.unit, "bands": bands, "extent": extent}


def causes_view(causes: xr.Dataset | None, receptor: str) -> list[dict[str, Any]]:
    """Return, for each criterion that a receptor fails, what is to blame and the cuts that would pass it."""
    if causes is None:
        return []
    places = np.flatnonzero(causes["receptor"].values == receptor)
    return [_failure(causes.isel(failure=place)) for place in places]


def _failure(failure: xr.Dataset) -> dict[str, Any]:
    def cut_words(percent: float) -> str | None:
        return cut(percent) if np.isfinite(percent) and percent < 100 else None

    shares, cuts = np.nan_to_num(failure["source_percent"].values), failure["source_cut_percent"].values
    conditions = [(label, _leading(failure[f"{name}_percent"])) for name, label in _CONDITIONS.items()]
    if "hour_ending" in failure.dims:
        from downwind.outputs.sections.causes import shortest_span

        first, last, share = shortest_span(failure["hour_ending_percent"].values)
        conditions.append(("Time of day", f"{first:02d}:00 to {last + 1:02d}:00 ({share:.0f} %)"))
    return {
        "criterion": failure["criterion"].item(),
        "cut": cut_words(failure["cut_percent"].item()),
        "sources": [
            {"name": failure["source"].values[at], "percent": shares[at], "cut": cut_words(cuts[at])}
            for at in np.argsort(-shares, kind="stable")[:_MOST_SOURCES]
            if shares[at] >= 0.5
        ],
        "conditions": conditions,
    }


def _leading(shares: xr.DataArray) -> str:
    names, values = shares[shares.dims[0]].values, np.nan_to_num(shares.values)
    order = np.argsort(-values, kind="stable")[:_MOST_SHARES]
    return ", ".join(
        f"{names[at]} ({values[at]:.0f} %)" for at in order if values[at] >= 10 or at == order[0]
    )


def point_view(calculation: Calculation, position_m: Array) -> dict[str, Any]:
    """Return what each criterion judges at a point, worked out there as it is at a receptor."""
    model = calculation.model
    found = calculation.statistics.at(model.points(position_m), False).isel(point=0)
    criteria = [
        {"name": criterion.name, "value": value, "ratio": ratio}
        for criterion, value, ratio in zip(
            model.case.criteria, found["criterion_value"].values, found["criterion_ratio"].values, strict=True
        )
    ]
    statistics = [
        {"name": one.attrs["long_name"], "value": one.item(), "unit": one.attrs["units"]}
        for one in found.data_vars.values()
        if one.attrs.get("statistic") in ("max", "mean")
    ]
    return {"criteria": criteria, "statistics": statistics, "height_m": model.case.receptors.height_m}
